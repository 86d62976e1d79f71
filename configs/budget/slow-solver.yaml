# @package _global_
# The same for solvers that need several times the memory.
defaults:
  - long

data:
  geometries: [[31, 208, 6], [45, 320, 3], [31, 240, 5]]
  batches: 30
  validation_geometries: [[31, 256, 36], [45, 384, 14]]
  validation_batches: 2
