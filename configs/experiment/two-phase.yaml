# @package _global_
defaults:
  - hard-thresholds
  - override /method: two-phase-learned

training:
  # A smooth shock filter sharpens too little, and the training would be for another solver.
  exact_forward: true
  threshold_width: 0.25
  schedule_learning_rate: 0.015
