# @package _global_
# The same for 200 iterations at full size.
defaults:
  - slow-solver

data:
  geometries: [[31, 208, 3], [31, 192, 4], [41, 272, 2]]
