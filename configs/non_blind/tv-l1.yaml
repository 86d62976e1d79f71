# Xu and Jia (2010): total variation with an l1 data term, for impulse noise.
_target_: unrolled.core.Deconvolver
iterations: 7
step:
  _target_: unrolled.non_blind.tv_l1.TotalVariationStep
  weight: 0.02
  outlier_scale: {_target_: unrolled.core.Geometric, start: 1.0, factor: 0.5}
  edge_scale: {_target_: unrolled.core.Geometric, start: 50.0, factor: 0.5}
  rounds: 13
