# iterationwise with only its tables of (lambda, p) learned, as in the paper.
defaults: [iterationwise, _self_]

learn: [stage.image_step.shrink, stage.image_step.weight]
# These were tuned with one (lambda, p) for all iterations, so they favour the table's rival.
stage:
  opening: null
  image_step:
    model_error: {start: 0.012, noise_power: 0.3, contrast_power: -0.6, area_power: -0.05, edge_power: 0.6}
  kernel_step:
    texture: null
    ridge: {start: 0.15, noise_power: 0.0}
    smoothness: {start: 0.035, contrast_power: -1.0}
