# @package _global_
defaults:
  - /non_blind@method: camera
  - override /method: null
  - override /data: assorted

training:
  learning_rate: 1.5e-3
  schedule_learning_rate: 4.0e-3
  decay_share: 0.8
  bfloat16: true
trainer:
  max_epochs: 26
  log_every_n_steps: 50
