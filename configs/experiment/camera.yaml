# @package _global_
# Sized for a GPU: add trainer=gpu data.workers=4.
defaults:
  - /non_blind@method: camera
  - override /method: null
  - override /data: assorted

data:
  geometries: [[15, 96, 6], [23, 110, 6], [31, 128, 5], [47, 149, 4], [79, 208, 2]]
  echoes: 7
  echo_gigabytes: 10
  camera:
    noise: [0.001, 0.025]
  batches: 1200
  validation_geometries: [[31, 128, 40]]
  validation_batches: 2
training:
  learning_rate: 2.5e-3
  schedule_learning_rate: 3.0e-3
  decay_share: 0.7
  bfloat16: true
trainer:
  max_epochs: 12
  log_every_n_steps: 200
