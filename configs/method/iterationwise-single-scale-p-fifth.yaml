# iterationwise-p-fifth at a single scale.
defaults: [iterationwise-single-scale, _self_]

learn: [stage.image_step.weight, "*.start", "*_power"]
stage:
  image_step:
    shrink:
      exponent: 0.2
