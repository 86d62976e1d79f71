# iterationwise at the paper's single scale, with its 200 iterations taken in ten rounds.
defaults: [iterationwise, _self_]

# Each round starts the image afresh and centres the kernel. Without that, early edges lock in.
ratio: 1.0
levels: 1
iterations: [200]
round_length: 20
stage:
  image_step:
    shrink:
      exponent: &table {levels: 10, iterations: 20}
    weight: *table
    model_error: {level_factor: 1.15}
  kernel_step:
    smoothness: {level_factor: 1.3}
    least_energy: {level_factor: 1.0}
