# @package _global_
defaults:
  - cautious
  - override /method: iterationwise

data:
  batches: 40
training:
  truncate: 12
  schedule_learning_rate: 0.003
  corrections: ["*.correction", "*.values"]
  correction_learning_rate: 0.05
