# A learned final deconvolution of luminance, for an exact kernel and no tone curve or clipping.
_target_: unrolled.core.Deconvolver
iterations: 5
learn: [step]
step:
  _target_: unrolled.non_blind.learned.LearnedStep
  prior:
    _target_: unrolled.networks.learned_prior.LearnedPrior
    width: 32
    penalty: &table
      _target_: unrolled.core.PerIteration
      iterations: 5
      start: 0.01
      end: 0.05
    model_error: {<<: *table, start: 0.005, end: 0.003}
    anchor: {<<: *table, start: 0.05, end: 0.5}
    strength: {<<: *table, start: 2.0, end: 0.5}
chroma:
  _target_: unrolled.non_blind.reduced.Reduced
  factor: 2
  deconvolver:
    _target_: unrolled.core.Deconvolver
    iterations: 3
    step:
      _target_: unrolled.non_blind.half_quadratic.ShrinkageStep
      shrink: {_target_: unrolled.core.Soft}
      fidelity: 3000.0
      penalty: {_target_: unrolled.core.Geometric, start: 30.0, factor: 2.0}
