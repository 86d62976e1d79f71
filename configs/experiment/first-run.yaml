# @package _global_
# What a bare `python train.py` runs.
defaults:
  - iterationwise
