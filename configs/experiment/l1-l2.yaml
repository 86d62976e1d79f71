# @package _global_
defaults:
  - cautious
  - override /method: l1-l2-learned
