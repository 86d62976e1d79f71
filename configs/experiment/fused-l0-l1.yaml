# @package _global_
defaults:
  - hard-thresholds
  - override /method: fused-l0-l1-learned
