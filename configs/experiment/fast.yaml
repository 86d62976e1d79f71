# @package _global_
defaults:
  - default
  - override /method: fast

init: default
data:
  geometries: [[31, 176, 4], [31, 208, 3], [23, 144, 4], [45, 224, 2]]
  camera:
    noise: [0.002, 0.02]
  batches: 120
training:
  truncate: 3
  learning_rate: 3.0e-4
  schedule_learning_rate: 1.0e-2
  decay_share: 1.0
trainer:
  max_epochs: 6
