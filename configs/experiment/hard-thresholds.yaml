# @package _global_
# For the classics with hard thresholds. They start well tuned, and near to failing.
defaults:
  - schedules

training:
  failure_weight: 12.0
  coarse_weight: 0.3
  schedule_learning_rate: 0.02
