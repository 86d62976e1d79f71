# @package _global_
defaults:
  - schedules
  - override /method: two-phase-learned

# The shock filter makes longer chains diverge.
training:
  truncate: 4
  schedule_learning_rate: 0.02

# Scenes rich in edges, on which the method succeeds: its failures give useless gradients.
data:
  scenes: 150
  camera:
    soft: 0.6
