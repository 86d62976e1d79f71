# @package _global_
defaults:
  - hard-thresholds
  - override /method: bi-l0-l2-learned

training:
  threshold_width: 0.2 # its chains of thresholds are ten times as long
