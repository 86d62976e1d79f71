# @package _global_
defaults:
  - /helper@method: judge
  - override /method: null
  - override /data: camera

data:
  geometries: [[27, 112, 3], [39, 144, 2], [19, 96, 4]]
  camera:
    extent: [0.2, 0.75]
    noise: [0.002, 0.02]
    slight: 0.15
    spoilt: 0.7
    overexposed: 0.2
    highlights: 0.35
    tone_curve: 0.5
    jpeg: 0.5
    hot_pixels: 0.02
    centred: true
  batches: 140
  validation_geometries: [[31, 160, 3]]
  validation_batches: 8
training:
  learning_rate: 1.5e-3
  decay_share: 0.8
  bfloat16: true
trainer:
  max_epochs: 12
  log_every_n_steps: 20
