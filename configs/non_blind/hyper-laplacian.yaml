# Krishnan and Fergus (2009): a hyper-Laplacian prior with exponent 2/3.
_target_: unrolled.core.Deconvolver
iterations: 12
step:
  _target_: unrolled.non_blind.half_quadratic.ShrinkageStep
  shrink: {_target_: unrolled.core.GST, exponent: 0.6666667, steps: 2}
  fidelity: 2000.0
  penalty: {_target_: unrolled.core.Geometric, start: 1.0, factor: 1.6555} # up to 256
