# @package _global_
# Cho, Wang and Lee (2011): clipped pictures with their kernels.
kernel_size: auto
non_blind: own
score: warped
data:
  _target_: unrolled.data.published.saturated
  root: data/saturated
