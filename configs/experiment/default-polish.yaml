# @package _global_
# The default's last run: longer shakes that fill their window, judged by what they restore.
defaults:
  - default

init: default
seed: 3
data:
  geometries: [[31, 160, 4], [45, 224, 2], [31, 192, 3], [63, 288, 2], [23, 128, 4], [75, 320, 1]]
  validation_geometries: [[31, 256, 2], [63, 320, 2]]
  camera:
    extent: [0.3, 0.97]
  validation_batches: 24
training:
  loss:
    kernel_weight: 0.7
    restoration_weight: 1.0
  learning_rate: 2.5e-4
  schedule_learning_rate: 1.5e-3
trainer:
  max_epochs: 12
