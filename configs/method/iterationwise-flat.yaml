# Where a bare `python train.py` starts: constants, with (lambda, p) in mid-range.
defaults: [iterationwise-untrained, _self_]

stage:
  image_step:
    shrink:
      exponent: {start: -0.4, end: -0.4}
    weight: {start: 2.75, end: 2.75, rising: false}
    penalty: {factor: 1.0}
