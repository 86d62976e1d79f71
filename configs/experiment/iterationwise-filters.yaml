# @package _global_
defaults:
  - iterationwise
  - override /method: iterationwise-filters

init: iterationwise
seed: 1
training:
  levels: 2
  learning_rate: 4.0e-3
  schedule_learning_rate: 0.015
trainer:
  max_epochs: 3
