# @package _global_
# Levin et al. (2009): 32 real captures.
kernel_size: 31
data:
  _target_: unrolled.data.published.levin
  root: data/levin
