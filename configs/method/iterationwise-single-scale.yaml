# iterationwise at the paper's single scale, with its 200 iterations taken in ten rounds.
defaults: [iterationwise, _self_]

# Each round starts the image afresh and centres the kernel. Without that, early edges lock in.
ratio: 1.0
levels: 10
iterations: [20]
stage:
  image_step:
    shrink:
      exponent: {levels: 10}
    weight: {levels: 10}
    model_error: {level_factor: 1.05}
  kernel_step:
    smoothness: {level_factor: 1.3}
    least_energy: {level_factor: 1.0}
