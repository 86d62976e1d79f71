# @package _global_
defaults:
  - schedules
  - override /method: iterationwise-filters

init: iterationwise
seed: 1
training:
  learning_rate: 4.0e-3
  schedule_learning_rate: 0.02
