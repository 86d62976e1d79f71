# l1-l2 with the paper's constants and its Algorithm 1 as printed.
_target_: unrolled.core.Solver
iterations: [11]
non_blind: hyper-laplacian
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.l1_l2.ImageStep
    sparsity: {_target_: unrolled.core.Geometric, start: 0.06, factor: 1.0}
    penalty: {_target_: unrolled.core.Geometric, start: 1.0e-5, factor: 2.0}
  kernel_step:
    _target_: unrolled.methods.l1_l2.KernelStep
    sparsity: 8.0e-3
    ridge: 2.5e-3
    penalty: {_target_: unrolled.core.Geometric, start: 1.0e+5, factor: 0.5}
    rounds: 1
    as_printed: true
