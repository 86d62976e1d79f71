# @package _global_
# The ablation, at the paper's single scale. Give a form of (lambda, p) as method=.
defaults:
  - ablation

method:
  ratio: 1.0
  levels: 1
  iterations: [196]
  round_length: 14 # the length of the tables' rows
  stage:
    image_step:
      weight: {start: 3.2} # the best of a grid, but for p = -1, where 1.6 is
      penalty: {start: 0.05}
      model_error: {start: 0.02, noise_power: 0.0, contrast_power: -0.5, area_power: 0.0, edge_power: 0.8}
    kernel_step:
      smoothness: {level_factor: 1.0}
      least_energy: {start: 3.0, level_factor: 1.0}
data:
  geometries: [[27, 160, 3], [25, 144, 3]]
  batches: 24
  validation_geometries: [[27, 192, 8]]
  validation_batches: 3
trainer:
  max_epochs: 2
