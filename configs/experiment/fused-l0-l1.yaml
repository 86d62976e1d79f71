# @package _global_
defaults:
  - nudged
  - override /method: fused-l0-l1-learned

data:
  batches: 170
