# @package _global_
defaults:
  - /helper@method: tone
  - override /method: null
  - override /data: assorted

data:
  geometries: [[19, 88, 8], [27, 104, 6], [15, 72, 10]]
  camera:
    extent: [0.35, 0.85]
    noise: [0.001, 0.015]
    slight: 0.0
    spoilt: 0.7
    drift: 0.15
    night: 0.15
    lamps: 0.12
    overexposed: 0.2
    hot_pixels: 0.0
    tone_curve: 0.5
    # These say little of the curve, and it must learn to be unsure of them.
    pages: 0.15
    streaks: 0.15
    grain: 0.15
    # Few, or it would read these in place of the curve.
    s_curve: 0.4
    correlated_noise: 0.15
    sharpening: 0.15
    jpeg: 0.15
  batches: 300
  validation_geometries: [[27, 192, 4]]
  validation_batches: 20
training:
  learning_rate: 1.5e-3
  decay_share: 0.8
  bfloat16: true
trainer:
  max_epochs: 5
  log_every_n_steps: 50
