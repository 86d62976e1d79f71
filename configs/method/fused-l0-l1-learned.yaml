# fused-l0-l1 with every weight, and how it changes, learned.
defaults: [fused-l0-l1, _self_]

learn: [stage]
stage:
  image_step:
    sparsity: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    fusion: *free
    sparsity_penalty: *free
    fusion_penalty: {<<: *free, start: 0.01}
  kernel_step:
    ridge: {<<: *free, start: 100.0}
    floor: *free
