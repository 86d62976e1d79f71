# bi-l0-l2 with the paper's constants as printed.
_target_: unrolled.core.Solver
iterations: [10]
ratio: 2.0
levels: 4
non_blind: hyper-laplacian
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.bi_l0_l2.ImageStep
    fidelity: 100.0
    continuation: {_target_: unrolled.core.Geometric, start: 1.0, factor: 0.6666667}
    sparsity: 0.25
    ridge: 5.0
    penalty: 100.0
    rounds: 10
    from_zero: true
  kernel_step:
    _target_: unrolled.methods.bi_l0_l2.KernelStep
    fidelity: 100.0
    continuation: {_target_: unrolled.core.Geometric, start: 1.0, factor: 0.8}
    sparsity: 0.25
    ridge: 5.0
    penalty: 1.0e+6
    rounds: 10
    projects_each_round: false
