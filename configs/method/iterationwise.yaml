# Zuo et al. (2015) over a pyramid, with a learned (lambda, p) for each iteration.
defaults: [iterationwise-untrained, _self_]

# Training must start where noisy pictures already succeed: a failed solve teaches little.
learn: [stage.image_step, "*.sparsity", "*.penalty", "*.ridge", "*.smoothness", stage.tidying]
blank_start: true
stage:
  image_step:
    shrink:
      exponent: {start: 0.08, end: 0.18} # validation pairs prefer this to the paper's negative p
    model_error: {start: 0.007, level_factor: 1.2}
    penalty: {start: 0.02, noise_power: 1.0}
  kernel_step:
    sparsity: {start: 0.004}
    penalty: {start: 0.1, noise_power: 1.0}
    ridge: {start: 0.4, noise_power: 0.3}
    smoothness: {_target_: unrolled.core.Adaptive, start: 0.05, noise_power: 2.0, level_factor: 0.5}
    least_energy: {_target_: unrolled.core.Geometric, start: 20.0, level_factor: 0.6}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: &free {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.03}
    sharpening: *free
    isolation: {<<: *free, start: 0.02, noise_power: 0.5}
