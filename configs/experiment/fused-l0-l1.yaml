# @package _global_
defaults:
  - schedules
  - override /method: fused-l0-l1-learned
