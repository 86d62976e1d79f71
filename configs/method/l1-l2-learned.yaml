# l1-l2 with its weights and continuation learned for the finest level.
defaults: [l1-l2, _self_]

learn: ["*.correction"]
stage:
  image_step:
    sparsity: {corrections: 10}
    penalty: {corrections: 10}
  kernel_step:
    sparsity: &corrected {_target_: unrolled.core.Geometric, corrections: 10, start: 5.0e-4}
    ridge: {<<: *corrected, start: 37.0}
    penalty: {<<: *corrected, start: 1.0}
