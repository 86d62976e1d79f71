# Where a bare `python train.py` starts: nothing changes from one iteration to the next.
defaults: [iterationwise-untrained, _self_]

stage:
  image_step:
    shrink:
      exponent: {start: -0.2, end: -0.2}
    weight: {start: 1.5, end: 1.5}
    penalty: {factor: 1.0}
