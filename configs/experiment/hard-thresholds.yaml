# @package _global_
# Shared by the methods with many inner rounds, whose solves are slow and whose long chains are chaotic.
defaults:
  - cautious

training:
  levels: 1
  truncate: 5
  schedule_learning_rate: 0.004
  correction_learning_rate: 0.04
