# @package _global_
defaults:
  - cautious
  - override /method: iterationwise

training:
  loss:
    kernel_weight: 1.0
    restoration_weight: 0.3
trainer:
  max_epochs: 4
