# @package _global_
# For methods that have schedules but no network: through the whole solve, with smooth thresholds.
data:
  scenes: 24
  geometries: [[31, 192, 4], [31, 176, 4], [41, 256, 2], [31, 208, 3]]
  camera:
    extent: [0.25, 0.8]
    noise: [0.001, 0.016]
    magnification: 1.2
    soft: 0.4
    candidates: 4 # on a flat scene every setting fails, which teaches nothing
  batches: 44
  validation_geometries: [[31, 256, 4]]
  validation_batches: 8
training:
  loss:
    kernel_weight: 0.3
    restoration_weight: 1.0
  truncate: 0
  levels: null
  threshold_width: 0.1
  coarse_weight: 0.75
  sensitivity: 3.0
  failure_weight: 5.0
  clip: 4.0
  schedule_learning_rate: 0.035
  decay_share: 0.8
trainer:
  max_epochs: 3
