# @package _global_
defaults:
  - /helper@method: tie
  - override /method: null
  - override /data: turning

training:
  schedule_learning_rate: 0.05
  decay_share: 1.0
  bfloat16: true
trainer:
  max_epochs: 2
