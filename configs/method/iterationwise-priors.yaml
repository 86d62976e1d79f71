# iterationwise with only its tables of (lambda, p) learned, as in the paper.
defaults: [iterationwise, _self_]

learn: [stage.image_step.shrink, stage.image_step.weight]
stage:
  image_step:
    shrink:
      exponent: {start: -0.2, end: -0.2}
    weight: {start: 1.5, end: 1.5, rising: false}
