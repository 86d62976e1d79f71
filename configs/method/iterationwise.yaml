# Zuo et al. (2015) over a pyramid, with a learned (lambda, p) for each iteration.
# This is its flat start: no number changes from one iteration to the next.
_target_: unrolled.core.Solver
iterations: [14]
non_blind: sparse
blank_start: true
learn: [stage.image_step, "*.sparsity", "*.penalty", "*.ridge", "*.smoothness", "*.least_energy", "*.texture",
  stage.tidying, stage.opening]
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.iterationwise.ImageStep
    unit: 0.06
    shrink:
      _target_: unrolled.core.GST
      exponent: &table
        _target_: unrolled.core.PerIteration
        levels: 6
        iterations: 14
        rising: true
        start: -0.4
        end: null # so each row starts flat
        bounds: [-1, 0.2]
    weight: {<<: *table, start: 1.6, bounds: [0.5, 5]}
    model_error: &free {_target_: unrolled.core.Adaptive, start: 0.008, factor: 1.0, corrections: 0, edge_power: 0.0}
    penalty: {<<: *free, start: 0.02, noise_power: 1.0}
  kernel_step:
    _target_: unrolled.methods.iterationwise_additions.SteadiedKernelStep
    shrink: {_target_: unrolled.core.GST, exponent: 0.5}
    sparsity: &corrected {<<: *free, corrections: 14, start: 0.004}
    penalty: {<<: *corrected, start: 0.1, noise_power: 1.0}
    ridge: {<<: *corrected, start: 0.4, noise_power: 0.3}
    smoothness: {<<: *corrected, start: 0.05, noise_power: 2.0, level_factor: 0.5}
    least_energy: {_target_: unrolled.core.Geometric, start: 20.0, level_factor: 0.6}
    texture: &by_level {_target_: unrolled.core.PerIteration, levels: 6, iterations: 1, start: 0.4, bounds: [0, 1]}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *corrected, start: 0.03}
    sharpening: {<<: *corrected, start: 0.03}
    isolation: {<<: *corrected, start: 0.02, noise_power: 0.5}
  opening:
    _target_: unrolled.methods.tidying.Softening
    width: {<<: *by_level, start: 0.9, bounds: [0.2, 1.6]}
