# @package _global_
# For the papers' methods: losses at the finest levels, while what acts at every level moves slowly.
defaults:
  - schedules

data:
  scenes: 0
  geometries: [[31, 224, 2], [31, 224, 2], [41, 352, 1]]
  camera:
    extent: [0.25, 0.7]
    noise: [0.001, 0.02]
    magnification: 1.1
    soft: 0.5
    candidates: 6 # on a flat scene every setting fails, which teaches nothing
  batches: 30
  validation_geometries: [[31, 256, 4], [41, 400, 2]]
  validation_batches: 4
training:
  levels: 2
  truncate: 10
  clip: 1.0
  schedule_learning_rate: 0.005
  corrections: ["*.correction", "*.values", "*.noise_power"]
  correction_learning_rate: 0.06
  decay_share: 1.0
trainer:
  max_epochs: 3
