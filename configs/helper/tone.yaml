# Tells a camera's tone curve from none.
_target_: unrolled.networks.tone.ToneReader
width: 16
probe:
  _target_: unrolled.core.Deconvolver
  iterations: 4
  step:
    _target_: unrolled.non_blind.half_quadratic.ShrinkageStep
    shrink: {_target_: unrolled.core.Soft}
    fidelity: 700.0
    penalty: {_target_: unrolled.core.Geometric, start: 4.0, factor: 2.0}
    model_error: 0.005
