# iterationwise with ramps of lambda and p, chosen by hand.
_target_: unrolled.core.Solver
iterations: [20, 12]
non_blind: sparse
learn: [stage.image_step, "*.sparsity", "*.penalty", "*.ridge"]
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.iterationwise.ImageStep
    shrink:
      _target_: unrolled.core.GST
      exponent: &table
        _target_: unrolled.core.PerIteration
        levels: 3
        iterations: 20
        rising: true
        start: -0.6
        end: 0.1
        bounds: [-1, 0.2]
    weight: {<<: *table, start: 0.6, end: 4.0, bounds: [0.5, 5]}
    model_error: &corrected {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.01}
    penalty: {<<: *corrected, start: 0.03, factor: 1.03}
  kernel_step:
    _target_: unrolled.methods.iterationwise.KernelStep
    shrink: {_target_: unrolled.core.GST, exponent: 0.5}
    sparsity: {<<: *corrected, start: 0.008}
    penalty: {<<: *corrected, start: 0.03}
    ridge: {<<: *corrected, start: 0.5}
