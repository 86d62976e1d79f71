# iterationwise frozen at its start, with p = -1.0 throughout.
defaults: [iterationwise-untrained, _self_]

learn: []
stage:
  image_step:
    shrink:
      exponent: -1.0
