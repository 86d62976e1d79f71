# Zoran and Weiss (2011): a Gaussian mixture over patches. Slow, and what Sun scores are published with.
_target_: unrolled.core.Deconvolver
iterations: 8
step:
  _target_: unrolled.non_blind.epll.PatchStep
  mixture: {_target_: unrolled.non_blind.epll.Mixture, components: 64}
  patch_noise: {_target_: unrolled.core.PerIteration, iterations: 8, start: 0.15, end: 0.02}
  model_error: 0.003
