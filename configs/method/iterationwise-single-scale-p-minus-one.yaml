# iterationwise-p-minus-one at a single scale.
defaults: [iterationwise-single-scale-priors, _self_]

learn: [stage.image_step.weight]
stage:
  image_step:
    shrink:
      exponent: -1.0
