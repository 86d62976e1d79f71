# @package _global_
defaults:
  - schedules
  - override /method: two-phase-learned

training:
  schedule_learning_rate: 0.02
