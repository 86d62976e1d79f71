# @package _global_
defaults:
  - override /method: fast

init: default
data:
  scenes: 40
  geometries: [[31, 176, 4], [31, 208, 3], [23, 144, 4], [39, 224, 3]]
  camera:
    extent: [0.25, 0.9]
    noise: [0.002, 0.02]
    slight: 0.05
    soft: 0.4
    gamma: 0.1
    highlights: 0.08
    jpeg: 0.15
  batches: 120
  validation_batches: 12
training:
  loss:
    image_weight: 1.0
    kernel_weight: 0.7
    restoration_weight: 1.0
  truncate: 3
  levels: null
  learning_rate: 2.0e-4
  decay_share: 1.0
  bfloat16: true
trainer:
  max_epochs: 4
