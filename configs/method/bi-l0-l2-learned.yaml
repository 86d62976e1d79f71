# bi-l0-l2 with its weights and continuation, and how they follow the picture, learned.
defaults: [bi-l0-l2, _self_]

learn: ["*.continuation", "*.sparsity", "*.ridge", "*.penalty"]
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
