# l1-l2 with every weight, and how it changes, trainable.
defaults: [l1-l2, _self_]

learn: [stage]
stage:
  image_step:
    sparsity: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    penalty: *free
  kernel_step:
    sparsity: *free
    ridge: {<<: *free, start: 37.0}
    penalty: {<<: *free, start: 1.0}
