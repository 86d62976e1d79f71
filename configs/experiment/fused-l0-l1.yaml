# @package _global_
defaults:
  - override /method: fused-l0-l1-learned
