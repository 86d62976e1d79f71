# @package _global_
# For shipped schedules: larger batches, and pictures up to the size of a solver's region.
data:
  geometries: [[31, 240, 6], [51, 448, 2], [31, 256, 5], [41, 320, 3]]
  batches: 44
  validation_geometries: [[31, 256, 12], [51, 448, 4]]
  validation_batches: 6
trainer:
  max_epochs: 6
