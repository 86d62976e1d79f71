# bi-l0-l2 with its weights and continuation learned for the finest level.
defaults: [bi-l0-l2, _self_]

learn: ["*.correction"]
stage:
  image_step:
    continuation: {corrections: 10}
    sparsity: &corrected {_target_: unrolled.core.Geometric, corrections: 10, start: 0.5}
    ridge: {<<: *corrected, start: 5.0}
  kernel_step:
    continuation: {corrections: 10}
    sparsity: {<<: *corrected, start: 0.012}
    ridge: {<<: *corrected, start: 375.0}
