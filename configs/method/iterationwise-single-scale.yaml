# iterationwise at the paper's single scale, with its 200 iterations taken in ten rounds.
defaults: [iterationwise, _self_]

# Each round starts the image afresh and centres the kernel. Without that, early edges lock in.
ratio: 1.0
levels: 1
iterations: [200]
round_length: 20
learn: [stage.image_step, "*.sparsity", "*.penalty", "*.ridge", "*.smoothness", "*.least_energy", stage.tidying]
stage:
  opening: null
  image_step:
    shrink:
      exponent: &table {levels: 10, iterations: 20}
    weight: *table
    penalty: {start: 0.05}
    model_error: {start: 0.02, contrast_power: -0.5, edge_power: 0.8}
  kernel_step:
    texture: null
    ridge: {start: 0.2}
    smoothness: {level_factor: 1.0}
    least_energy: {start: 3.0, level_factor: 1.0}
