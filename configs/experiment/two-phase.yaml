# @package _global_
defaults:
  - schedules
  - override /method: two-phase-learned
