# @package _global_
# The paper's regime: one iteration's (lambda, p) at a time, on squared errors.
defaults:
  - override /method: iterationwise-single-scale

method:
  learn: [stage.image_step.shrink, stage.image_step.weight]
data:
  batches: 100
training:
  regime: greedy
  schedule_learning_rate: 0.1
  loss:
    _target_: unrolled.training.losses.SquaredErrorLoss
trainer:
  max_epochs: 10
