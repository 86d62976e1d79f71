# @package _global_
defaults:
  - override /method: night
  - override /data: camera

init: default
data:
  scenes: 20
  geometries: [[31, 192, 2], [23, 144, 3], [45, 240, 1], [31, 176, 2], [17, 128, 3], [63, 288, 1]]
  camera:
    extent: [0.25, 0.92]
    noise: [0.002, 0.018]
    slight: 0.06
    spoilt: 0.0
    grey: 0.05
    night: 0.5
    overexposed: 0.2
    highlights: 0.45
    lamps: 0.4
    hot_pixels: 0.0
    tone_curve: 0.75
  batches: 120
  validation_geometries: [[31, 224, 4]]
  validation_batches: 8
training:
  loss:
    image_weight: 0.7
  truncate: 2
  levels: null
  learning_rate: 1.5e-4
  schedule_learning_rate: 2.0e-3
  decay_share: 1.0
  bfloat16: true
trainer:
  max_epochs: 6
