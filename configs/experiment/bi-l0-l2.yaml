# @package _global_
defaults:
  - hard-thresholds
  - override /method: bi-l0-l2-learned
