# @package _global_
# A few seconds on tiny pairs, to see that everything runs.
data:
  scenes: 2
  geometries: [[9, 48, 2]]
  batches: 2
  validation_geometries: [[9, 48, 2]]
  validation_batches: 2
trainer:
  max_epochs: 1
  log_every_n_steps: 1
  enable_progress_bar: false
