# @package _global_
defaults:
  - schedules
  - override /method: l1-l2-learned
