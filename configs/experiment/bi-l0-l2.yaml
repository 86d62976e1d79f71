# @package _global_
defaults:
  - override /method: bi-l0-l2-learned
