# @package _global_
defaults:
  - /non_blind@method: learned
  - override /method: null

data:
  scenes: 24
  geometries: [[21, 104, 4], [31, 128, 3], [31, 128, 3], [53, 160, 2]]
  camera:
    extent: [0.2, 0.95]
    noise: [0.002, 0.03]
    slight: 0.04
    soft: 0.3
    gamma: 0.2
    highlights: 0.2
    jpeg: 0.25
    spoilt: 0.6
  batches: 600
  validation_batches: 12
training:
  schedule_learning_rate: 3.0e-3
  bfloat16: true
trainer:
  max_epochs: 20
