# @package _global_
# Shared by the methods whose thresholds are hard.
defaults:
  - schedules

# Scenes rich in edges, on which such a method succeeds: its failures give useless gradients.
data:
  scenes: 150
  camera:
    noise: [0.001, 0.008]
    soft: 0.6
training:
  loss:
    kernel_weight: 0.1
    restoration_weight: 1.0
  schedule_learning_rate: 0.05
trainer:
  max_epochs: 5
