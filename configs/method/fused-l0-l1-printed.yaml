# fused-l0-l1 with the paper's constants as printed.
_target_: unrolled.core.Solver
iterations: [10]
non_blind: hyper-laplacian
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.fused_l0_l1.ImageStep
    sparsity: {_target_: unrolled.core.Geometric, start: 0.03, factor: 0.55}
    fusion: {_target_: unrolled.core.Geometric, start: 0.01, factor: 0.8}
    sparsity_penalty: 0.03
    fusion_penalty: 0.01
    growth: 4.0
    rounds: 7 # until the larger penalty passes 2^8
  kernel_step:
    _target_: unrolled.methods.ridge.RidgeKernelStep
    ridge: 1.0e-3
    floor: 0.0
