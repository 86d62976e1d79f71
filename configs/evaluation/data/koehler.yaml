# @package _global_
# Köhler et al. (2012): real six-axis shake, with no true kernel.
kernel_size: auto
score: scaled
data:
  _target_: unrolled.data.published.koehler
  root: data/koehler
