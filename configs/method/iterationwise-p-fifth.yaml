# iterationwise frozen at its start, with p = 0.2 throughout.
defaults: [iterationwise-untrained, _self_]

learn: []
stage:
  image_step:
    shrink:
      exponent: 0.2
