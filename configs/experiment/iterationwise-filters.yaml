# @package _global_
defaults:
  - schedules
  - override /method: iterationwise-filters

training:
  learning_rate: 2.5e-3
