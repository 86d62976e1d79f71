# @package _global_
defaults:
  - override /method: iterationwise

data:
  geometries: [[31, 224, 2]]
  camera:
    extent: [0.35, 0.85]
    noise: [0.002, 0.008]
    magnification: 1.4
    soft: 0.2
  batches: 20
  validation_batches: 8
training:
  levels: 2
  truncate: 10
  schedule_learning_rate: 0.08
  decay_share: 1.0
trainer:
  max_epochs: 6
