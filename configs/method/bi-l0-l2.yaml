# Shao, Li and Elad (2015): l0 + l2 on both the gradients and the kernel.
defaults: [bi-l0-l2-printed, _self_]

ratio: 1.122462 # six levels to an octave
smallest_kernel: 4
levels: null
stage:
  image_step:
    sparsity: 0.5
  kernel_step:
    sparsity: 0.012
    ridge: 375.0
    penalty: 1.5e+4
