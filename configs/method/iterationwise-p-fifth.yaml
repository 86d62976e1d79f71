# iterationwise with p = 0.2 throughout, and all else learned.
defaults: [iterationwise, _self_]

stage:
  image_step:
    shrink:
      exponent: 0.2
