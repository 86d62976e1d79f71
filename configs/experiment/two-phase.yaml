# @package _global_
defaults:
  - schedules
  - override /method: two-phase-learned

# Through the shock filter, the gradient of a whole solve is noise; that of one level is not.
training:
  truncate: 10
  levels: 2
  schedule_learning_rate: 0.02
trainer:
  max_epochs: 3
