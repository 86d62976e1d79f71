# @package _global_
defaults:
  - /helper@method: judge
  - override /method: null
  - override /data: records

training:
  learning_rate: 1.5e-3
  decay_share: 0.8
trainer:
  max_epochs: 8
  log_every_n_steps: 50
