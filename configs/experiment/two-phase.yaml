# @package _global_
defaults:
  - schedules
  - override /method: two-phase-learned

# The shock filter makes longer chains diverge.
training:
  truncate: 2
  schedule_learning_rate: 0.02
