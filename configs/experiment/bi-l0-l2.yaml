# @package _global_
defaults:
  - schedules
  - override /method: bi-l0-l2-learned
