# @package _global_
defaults:
  - /helper@method: surveyor
  - override /method: null
  - override /data: shots

training:
  learning_rate: 2.5e-3
  decay_share: 0.7
trainer:
  max_epochs: 14
  log_every_n_steps: 20
