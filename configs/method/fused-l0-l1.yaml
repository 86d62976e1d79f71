# Wang et al. (2015): a fused l0 and l1 prior on salient edges.
defaults: [fused-l0-l1-printed, _self_]

region_side: 1024 # as the paper does, it takes the whole of most pictures
stage:
  image_step:
    from_zero: true
    sparsity: {_target_: unrolled.core.Adaptive, start: 1.5e-3, factor: 0.85, noise_power: 0.5}
    fusion: &noisy {_target_: unrolled.core.Adaptive, start: 1.0e-4, noise_power: 1.0}
    sparsity_penalty: {<<: *noisy, start: 0.03}
  kernel_step:
    ridge: 100.0
    floor: {<<: *noisy, start: 0.06, noise_power: 0.7}
