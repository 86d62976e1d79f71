# @package _global_
# Sized for a GPU: add trainer=gpu data.workers=12.
defaults:
  - /helper@method: judge
  - override /method: null
  - override /data: records

data:
  geometries: [[3, 144, 24]]
  batches: 1500
  validation_batches: 80
training:
  learning_rate: 2.0e-3
  decay_share: 0.8
  bfloat16: true
trainer:
  max_epochs: 3
  log_every_n_steps: 100
