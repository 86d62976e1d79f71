# @package _global_
defaults:
  - override /method: two-phase-learned
