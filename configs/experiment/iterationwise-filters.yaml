# @package _global_
defaults:
  - schedules
  - override /method: iterationwise-filters

training:
  learning_rate: 4.0e-3
