# Shao, Li and Elad (2015): l0 + l2 on both the gradients and the kernel.
defaults: [bi-l0-l2-printed, _self_]

ratio: 1.259921 # three levels to an octave
smallest_kernel: 4
levels: null
stage:
  image_step:
    sparsity: 0.5
  kernel_step:
    sparsity: {_target_: unrolled.core.Adaptive, start: 0.012, noise_power: 1.0}
    ridge: 375.0
    penalty: 1.0e+4
    projects_each_round: true
