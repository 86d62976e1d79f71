# @package _global_
defaults:
  - schedules
  - override /method: iterationwise-priors

# A loss at the end of each level. One at the very end teaches it only to damp its kernel steps.
data:
  batches: 32
  validation_batches: 14
training:
  truncate: 12
  schedule_learning_rate: 0.01
  correction_learning_rate: 0.06
trainer:
  max_epochs: 3
