# @package _global_
# Lai et al. (2016), non-uniform blur: a camera turned by four gyro recordings.
kernel_size: auto
non_blind: own
score: warped
data:
  _target_: unrolled.data.published.rotation
  root: data/rotation
  sharp_root: ${data.root}/../lai
