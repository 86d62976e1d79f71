# @package _global_
defaults:
  - hard-thresholds
  - override /method: bi-l0-l2-learned

data:
  batches: 50
training:
  correction_learning_rate: 0.05
