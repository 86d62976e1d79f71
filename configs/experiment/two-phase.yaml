# @package _global_
defaults:
  - hard-thresholds
  - override /method: two-phase-learned

# The shock filter makes longer chains diverge.
training:
  truncate: 4
  schedule_learning_rate: 0.02
