# @package _global_
defaults:
  - restoration
  - /non_blind@method: quick
  - override /method: null

data:
  batches: 200
training:
  schedule_learning_rate: 0.02
trainer:
  max_epochs: 3
