# @package _global_
# What a bare `python train.py` runs.
defaults:
  - schedules

training:
  # Tighter bounds make the gradient less noisy, but take more from the image step's than the kernel step's.
  sensitivity: 10.0
  clip: 10.0
