# @package _global_
defaults:
  - cautious
  - override /method: two-phase-learned

data:
  batches: 80
training:
  levels: 1
  truncate: 11 # the whole finest level, so that phase one is taught to serve phase two
  clip: 0.3
  schedule_learning_rate: 0.003
  corrections: ["*.correction"]
