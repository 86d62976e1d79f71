# @package _global_
defaults:
  - schedules
  - override /method: iterationwise
