# fused-l0-l1 with every weight, and how it changes, learned. It starts as fused-l0-l1, with tidying all but off.
defaults: [fused-l0-l1, _self_]

learn: [stage]
stage:
  image_step:
    fusion: &free {_target_: unrolled.core.Adaptive, corrections: 10, edge_power: 0.0}
    sparsity: *free
    sparsity_penalty: *free
    fusion_penalty: {<<: *free, start: 0.01}
  kernel_step:
    ridge: {<<: *free, start: 100.0}
    floor: *free
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.1}
    sharpening: {<<: *free, start: 0.1}
    isolation: {<<: *free, start: 0.01}
