# @package _global_
# What `python train.py` runs when it is given no method=, experiment= or init=.
defaults:
  - schedules
  - override /method: iterationwise-flat

data:
  scenes: 24
trainer:
  max_epochs: 3
