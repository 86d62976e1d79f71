# @package _global_
# It starts from the trained iterationwise, since its filters start as the plain differences.
defaults:
  - schedules
  - override /method: iterationwise-filters

init: iterationwise
data:
  geometries: [[31, 240, 6], [51, 448, 2], [31, 256, 5], [41, 320, 3]]
  batches: 32
  validation_geometries: [[31, 256, 12], [51, 448, 4]]
  validation_batches: 6
training:
  learning_rate: 4.0e-3
  schedule_learning_rate: 0.008
trainer:
  max_epochs: 2
