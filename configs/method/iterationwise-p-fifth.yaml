# iterationwise-priors with p = 0.2 throughout, so that only lambda is learned.
defaults: [iterationwise-priors, _self_]

learn: [stage.image_step.weight]
stage:
  image_step:
    shrink:
      exponent: 0.2
