# @package _global_
defaults:
  - iterationwise
  - override /method: iterationwise-filters

init: iterationwise
data:
  batches: 12
training:
  schedule_learning_rate: 0.001
  correction_learning_rate: 0.015
  learning_rate: 3.0e-4 # any faster, and the filters lose on validation pairs
