# @package _global_
defaults:
  - classic
  - override /method: fused-l0-l1-learned

data:
  geometries: [[31, 208, 3], [31, 192, 4], [41, 352, 1]]
  batches: 50
  validation_batches: 6
training:
  schedule_learning_rate: 0.025
  correction_learning_rate: 0.045
