# @package _global_
defaults:
  - hard-thresholds
  - override /method: two-phase-learned
