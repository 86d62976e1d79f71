# @package _global_
defaults:
  - schedules
  - override /method: iterationwise

training:
  levels: 2
  truncate: 10
trainer:
  max_epochs: 6
