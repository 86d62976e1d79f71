# @package _global_
defaults:
  - schedules
  - override /method: l1-l2-learned

data:
  batches: 60
  validation_batches: 10
