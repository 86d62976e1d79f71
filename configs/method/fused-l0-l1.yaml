# Wang et al. (2015): a fused l0 and l1 prior on salient edges.
defaults: [fused-l0-l1-printed, _self_]

stage:
  image_step:
    sparsity: {start: 1.5e-3, factor: 0.85}
    fusion: {start: 1.0e-4}
  kernel_step:
    ridge: 100.0
    floor: 0.06
