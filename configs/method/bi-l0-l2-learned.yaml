# bi-l0-l2 with tidying, and with its weights and their continuation learned.
defaults: [bi-l0-l2, _self_]

learn: ["*.continuation", "*.sparsity", "*.ridge", "*.penalty", stage.tidying]
stage:
  image_step:
    continuation: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    sparsity: {<<: *free, start: 0.5}
    ridge: {<<: *free, start: 5.0}
    penalty: {<<: *free, start: 100.0}
  kernel_step:
    continuation: *free
    sparsity: *free
    ridge: {<<: *free, start: 375.0}
    penalty: {<<: *free, start: 1.0e+4}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.1, noise_power: 1.0}
    sharpening: {<<: *free, start: 0.1}
    isolation: {<<: *free, start: 0.02}
