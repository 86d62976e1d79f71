# l1-l2 with every weight, and how it changes, learned. It starts as l1-l2, with tidying all but off.
defaults: [l1-l2, _self_]

learn: [stage]
stage:
  image_step:
    sparsity: &free {_target_: unrolled.core.Adaptive, corrections: 10, edge_power: 0.0}
    penalty: *free
  kernel_step:
    sparsity: *free
    ridge: {<<: *free, start: 37.0}
    penalty: {<<: *free, start: 1.0}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.1}
    sharpening: {<<: *free, start: 0.1}
    isolation: {<<: *free, start: 0.01}
