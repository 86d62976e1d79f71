# @package _global_
defaults:
  - override /method: l1-l2-learned
