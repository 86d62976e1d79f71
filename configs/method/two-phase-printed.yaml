# two-phase with the paper's constants as printed.
_target_: unrolled.core.Solver
iterations: [7]
non_blind: tv-l1
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.two_phase.EdgeStep
    weight: 2.0e-3
    smoothing: 1.0
    shock_step: 0.5
    shocks: 2
    by_direction: true
    usefulness_factor: {_target_: unrolled.core.Geometric, start: 1.0, factor: 0.9090909}
    strength_factor: {_target_: unrolled.core.Geometric, start: 1.0, factor: 0.9090909}
  kernel_step:
    _target_: unrolled.methods.ridge.RidgeKernelStep
    ridge: 10.0
    floor: 0.0
refinements: 1
refinement:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.two_phase.EdgeStep
    keep_edges: true # the keys below count only if this is false
    weight: 2.0e-3
    smoothing: 1.0
    shock_step: 0.5
    shocks: 2
    by_direction: false
    usefulness_factor: {_target_: unrolled.core.Geometric, start: 0.5131581, factor: 0.9090909}
    strength_factor: {_target_: unrolled.core.Geometric, start: 0.5131581, factor: 0.9090909}
  kernel_step:
    _target_: unrolled.methods.two_phase.SupportDetection
    weight: 1.0
    refit: false
