# @package _global_
# Lai et al. (2016), uniform blur: 25 colour pictures and 4 large kernels.
kernel_size: truth
data:
  _target_: unrolled.data.published.lai
  root: data/lai
