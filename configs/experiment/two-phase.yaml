# @package _global_
defaults:
  - cautious
  - override /method: two-phase-learned

# The shock filter makes longer chains diverge.
training:
  truncate: 5
  correction_learning_rate: 0.015
  schedule_learning_rate: 0.001
