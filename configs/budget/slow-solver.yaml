# @package _global_
# The same for solvers that need several times the memory.
defaults:
  - long

data:
  geometries: [[31, 224, 5], [45, 384, 2], [31, 256, 4]]
  batches: 24
  validation_geometries: [[31, 256, 36], [45, 384, 14]]
  validation_batches: 2
trainer:
  max_epochs: 5
