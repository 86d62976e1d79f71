# @package _global_
defaults:
  - restoration
  - /non_blind@method: learned
  - override /method: null

data:
  batches: 600
training:
  schedule_learning_rate: 3.0e-3
  bfloat16: true
trainer:
  max_epochs: 20
