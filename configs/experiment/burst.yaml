# @package _global_
# The default's stage, trained further to work on several frames at once.
defaults:
  - /merger@method: burst
  - override /method: null
  - override /data: bursts

init: default
training:
  learning_rate: 2.0e-4
  schedule_learning_rate: 1.5e-2
  decay_share: 0.8
trainer:
  max_epochs: 3
