# Three rounds of soft thresholding with learned schedules, for large pictures in a hurry.
_target_: unrolled.core.Deconvolver
iterations: 3
learn: [step]
step:
  _target_: unrolled.non_blind.half_quadratic.ShrinkageStep
  shrink: {_target_: unrolled.core.Soft}
  penalty: &table {_target_: unrolled.core.PerIteration, iterations: 3, start: 8.0, end: 50.0}
  fidelity: {<<: *table, start: 800.0, end: 800.0}
  model_error: {<<: *table, start: 0.006, end: 0.006}
chroma:
  _target_: unrolled.non_blind.reduced.Reduced
  factor: 4
  deconvolver:
    _target_: unrolled.core.Deconvolver
    iterations: 2
    step:
      _target_: unrolled.non_blind.half_quadratic.ShrinkageStep
      shrink: {_target_: unrolled.core.Soft}
      fidelity: 3000.0
      penalty: 60.0
