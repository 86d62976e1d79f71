# Xiao (2019): l1 on the gradients, l1 + l2 on the kernel.
defaults: [l1-l2-printed, _self_]

stage:
  image_step:
    sparsity: {start: 1.35e-3, factor: 0.95}
    penalty: {start: 0.016, factor: 1.08}
  kernel_step:
    sparsity: 5.0e-4
    ridge: 37.0
