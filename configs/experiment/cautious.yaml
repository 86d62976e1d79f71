# @package _global_
# For methods that lose at low noise when all is free: what acts at every level moves slowly.
defaults:
  - schedules

data:
  geometries: [[31, 224, 2]]
  camera:
    extent: [0.35, 0.85]
    noise: [0.001, 0.012]
    magnification: 1.4
    soft: 0.4
  batches: 20
  validation_geometries: [[31, 256, 2]]
  validation_batches: 6
training:
  levels: 2
  truncate: 10
  clip: 1.0
  schedule_learning_rate: 0.003
  corrections: ["*.correction", "*.values", "*.noise_power"]
  correction_learning_rate: 0.06
  decay_share: 1.0
trainer:
  max_epochs: 3
