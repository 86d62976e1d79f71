# fused-l0-l1 with its weights and continuation learned for the finest level.
defaults: [fused-l0-l1, _self_]

learn: ["*.correction"]
stage:
  image_step:
    sparsity: {corrections: 10}
    fusion: {corrections: 10}
    sparsity_penalty: &corrected {_target_: unrolled.core.Geometric, corrections: 10, start: 0.03}
    fusion_penalty: {<<: *corrected, start: 0.01}
  kernel_step:
    ridge: {<<: *corrected, start: 100.0}
    floor: {<<: *corrected, start: 0.06}
