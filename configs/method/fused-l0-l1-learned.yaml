# fused-l0-l1 with tidying, and with every weight, and how it changes, learned.
defaults: [fused-l0-l1, _self_]

learn: [stage]
region_side: 512 # nearer the size of its training pairs
stage:
  image_step:
    fusion: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    sparsity: {<<: *free, start: 1.2e-3, noise_power: 0.0}
    sparsity_penalty: *free
    fusion_penalty: {<<: *free, start: 0.01}
  kernel_step:
    ridge: {<<: *free, start: 100.0}
    floor: {<<: *free, start: 0.03, noise_power: 0.3}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.2, noise_power: 1.0}
    sharpening: {<<: *free, start: 0.05}
    isolation: {<<: *free, start: 0.04, noise_power: 0.7}
