# Where the training of iterationwise starts: ramps from p = -0.9 to 0.1.
_target_: unrolled.core.Solver
iterations: [24, 12]
non_blind: sparse
learn: [stage.image_step, stage.kernel_step.sparsity, stage.kernel_step.penalty, stage.kernel_step.ridge]
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.iterationwise.ImageStep
    shrink:
      _target_: unrolled.core.GST
      exponent: &table
        _target_: unrolled.core.PerIteration
        levels: 3
        iterations: 24
        start: -0.9
        end: 0.1
        bounds: [-1, 0.2]
        rising: true
    weight: {<<: *table, start: 0.6, end: 4.0, bounds: [0.5, 5]}
    penalty: {_target_: unrolled.core.Geometric, start: 0.0125, factor: 1.0}
    model_error: {_target_: unrolled.core.Geometric, start: 0.016, factor: 1.0}
  kernel_step:
    _target_: unrolled.methods.iterationwise.KernelStep
    shrink: {_target_: unrolled.core.GST, exponent: 0.5}
    sparsity: {_target_: unrolled.core.Geometric, start: 0.01, factor: 1.0}
    penalty: {_target_: unrolled.core.Geometric, start: 0.03, factor: 1.0}
    ridge: {_target_: unrolled.core.Geometric, start: 0.1, factor: 1.0}
