# @package _global_
defaults:
  - iterationwise
  - override /method: iterationwise-filters

training:
  learning_rate: 3.0e-4 # any faster, and the filters lose on validation pairs
