# @package _global_
# Shared by the methods with many inner rounds, whose solves are slow.
defaults:
  - schedules

data:
  batches: 32
  validation_batches: 12
trainer:
  max_epochs: 3
