# @package _global_
# For shipped schedules: batches of up to 14 pairs, and pictures up to the size of a solver's region.
data:
  geometries: [[31, 240, 14], [51, 496, 3], [31, 256, 12], [41, 336, 7]]
  batches: 40
  validation_geometries: [[31, 256, 36], [51, 496, 14]]
  validation_batches: 4
trainer:
  max_epochs: 6
  log_every_n_steps: 10
