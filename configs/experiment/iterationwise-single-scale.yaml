# @package _global_
# All 200 iterations are at full size, so its pictures are smaller.
defaults:
  - schedules
  - override /method: iterationwise-single-scale

data:
  geometries: [[31, 176, 3], [27, 160, 3], [31, 192, 2]]
  batches: 42
  validation_geometries: [[31, 224, 4]]
training:
  schedule_learning_rate: 0.045
