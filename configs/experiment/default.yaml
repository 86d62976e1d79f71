# @package _global_
defaults:
  - override /method: default

# The shipped pyramid has more levels and fewer iterations; the same values serve both.
method:
  iterations: [6, 4]
  ratio: 1.4142136
  smallest_kernel: 6
data:
  scenes: 40
  geometries: [[31, 160, 4], [23, 128, 4], [31, 192, 3], [45, 208, 2], [31, 160, 4], [63, 256, 2]]
  camera:
    extent: [0.2, 0.9]
    noise: [0.002, 0.03]
    slight: 0.06
    soft: 0.4
    gamma: 0.15
    highlights: 0.12
    jpeg: 0.2
  batches: 90
  validation_batches: 12
training:
  loss:
    image_weight: 1.0
  truncate: 2
  levels: null
  learning_rate: 5.0e-4
  schedule_learning_rate: 3.0e-3
  decay_share: 0.9
  bfloat16: true
trainer:
  max_epochs: 30
