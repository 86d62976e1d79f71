# @package _global_
# Fine-tune a solver and its final deconvolution together, on real pairs.
defaults:
  - override /method: null
  - override /data: pairs

init: default
training:
  truncate: 2
  learning_rate: 2.0e-4
  schedule_learning_rate: 5.0e-3
  decay_share: 1.0
