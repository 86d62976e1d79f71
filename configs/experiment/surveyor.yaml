# @package _global_
# Sized for a GPU: add trainer=gpu data.workers=4.
defaults:
  - /helper@method: surveyor
  - override /method: null
  - override /data: shots

data:
  geometries: [[0, 189, 3], [0, 288, 2]]
  echoes: 9
  echo_gigabytes: 16
  batches: 1500
  validation_geometries: [[0, 288, 20]]
  validation_batches: 3
training:
  learning_rate: 2.0e-3
  decay_share: 0.7
  bfloat16: true
trainer:
  max_epochs: 12
  log_every_n_steps: 200
