# Xiao (2019): l1 on the gradients, l1 + l2 on the kernel.
defaults: [l1-l2-printed, _self_]

iterations: [10]
stage:
  image_step:
    sparsity: &noisy {_target_: unrolled.core.Adaptive, start: 1.35e-3, factor: 0.95, noise_power: 1.5}
    penalty: {<<: *noisy, start: 0.016, factor: 1.08}
  kernel_step:
    sparsity: {_target_: unrolled.core.Adaptive, start: 5.0e-4, noise_power: 1.0}
    ridge: 37.0
    penalty: 1.0
    rounds: 3
    as_printed: false
