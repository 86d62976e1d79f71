# l1-l2 with tidying and a blank start, and with every weight, and how it changes, learned.
defaults: [l1-l2, _self_]

learn: [stage]
blank_start: true
stage:
  image_step:
    sparsity: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    penalty: *free
  kernel_step:
    sparsity: *free
    ridge: {<<: *free, start: 37.0}
    penalty: {<<: *free, start: 1.0}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.1, noise_power: 1.0}
    sharpening: {<<: *free, start: 0.1}
    isolation: {<<: *free, start: 0.02}
