# @package _global_
# Zuo's claim: the same training for each form of (lambda, p). Give one as method=.
defaults:
  - schedules
  - override /method: iterationwise-priors

data:
  batches: 24
training:
  schedule_learning_rate: 0.1
trainer:
  max_epochs: 4
