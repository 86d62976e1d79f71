# @package _global_
# Rim et al. (2020): real night pairs, from two cameras behind a beam splitter.
kernel_size: auto
non_blind: own
score: warped
data:
  _target_: unrolled.data.own.pairs
  root: data/realblur
  border: 50
  full_size: 980
