# Zuo et al. (2015) over a pyramid, with a learned (lambda, p) for each iteration.
defaults: [iterationwise-untrained, _self_]

# Training gets further from a good constant pair than from the hand-set ramps.
stage:
  image_step:
    shrink:
      exponent: {start: -0.2, end: -0.2}
    weight: {start: 1.5, end: 1.5, rising: false}
