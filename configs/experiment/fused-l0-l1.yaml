# @package _global_
defaults:
  - schedules
  - override /method: fused-l0-l1-learned

# Scenes rich in edges, on which the method succeeds: its failures give useless gradients.
data:
  scenes: 150
  camera:
    soft: 0.6
trainer:
  max_epochs: 3
