# @package _global_
# Sized for a GPU: add trainer=gpu data.workers=4.
defaults:
  - override /method: night
  - override /data: nights

init: default
data:
  scenes: 20
  geometries: [[31, 208, 20], [21, 149, 24], [47, 270, 14], [79, 368, 8]]
  echoes: 1
  echo_gigabytes: 8
  camera:
    extent: [0.15, 0.95]
    noise: [0.001, 0.018]
    slight: 0.05
    spoilt: 0.0
    drift: 0.45
    grey: 0.08
    night: 0.35
    overexposed: 0.15
    highlights: 0.35
    lamps: 0.3
    hot_pixels: 0.01
    tone_curve: 0.75
    lenses: 0.03
    grain: 0.06
  batches: 100
  validation_geometries: [[31, 208, 40], [47, 272, 28]]
  validation_batches: 2
training:
  loss:
    image_weight: 0.7
  truncate: 2
  levels: null
  muon: true
  learning_rate: 6.0e-4
  schedule_learning_rate: 2.0e-3
  decay_share: 0.8
  bfloat16: true
trainer:
  max_epochs: 12
  log_every_n_steps: 20
