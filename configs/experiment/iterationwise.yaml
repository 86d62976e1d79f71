# @package _global_
defaults:
  - override /method: iterationwise
