# @package _global_
# The same for solvers whose region is a whole photograph.
defaults:
  - long

data:
  geometries: [[31, 240, 10], [51, 736, 1], [31, 256, 9], [45, 448, 3]]
  batches: 32
  validation_geometries: [[31, 256, 36], [51, 736, 10]]
