# @package _global_
# Carry on from shipped or saved weights, gently. The model's config comes from init.
defaults:
  - override /method: null

init: default
data:
  scenes: 0
training:
  loss:
    image_weight: 1.0
  truncate: 2
  levels: null
  learning_rate: 1.0e-4
  schedule_learning_rate: 1.0e-3
