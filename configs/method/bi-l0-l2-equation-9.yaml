# Shao's second ablation: also no l0 term on the kernel.
defaults: [bi-l0-l2-equation-8, _self_]

stage:
  kernel_step:
    sparsity: 0.0
