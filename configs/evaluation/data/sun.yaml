# @package _global_
# Sun et al. (2013): 80 pictures blurred by Levin's 8 kernels.
kernel_size: 51
data:
  _target_: unrolled.data.published.sun
  root: data/sun
  levin_root: ${data.root}/../levin
