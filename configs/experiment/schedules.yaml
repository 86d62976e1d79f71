# @package _global_
# For methods that have schedules but no network: one picture at a time, through the whole solve.
data:
  scenes: 12
  geometries: [[31, 224, 1], [31, 208, 1], [45, 288, 1], [31, 256, 1]]
  camera:
    extent: [0.3, 0.85]
    noise: [0.0008, 0.02]
    magnification: 1.3
    soft: 0.3
  batches: 40
  validation_geometries: [[31, 256, 1]]
  validation_batches: 16
training:
  loss:
    kernel_weight: 0.3
    restoration_weight: 1.0
  truncate: 0
  levels: null
  clip: 0.3 # nearly every picture's gradient is cut to this, so that none can dominate
  schedule_learning_rate: 0.035
  decay_share: 0.8
trainer:
  max_epochs: 4
