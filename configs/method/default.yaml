# The learned solver, whose kernels are the best that ship.
_target_: unrolled.core.Solver
iterations: [4, 2, 3, 4]
ratio: 1.3
smallest_kernel: 5
non_blind: camera
night: night
region_side: 560
mixed_precision: true
learn: ["*"]
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.default.ImageStep
    prior:
      _target_: unrolled.networks.learned_prior.LearnedPrior
      width: 32
      extra_outputs: 3
      penalty: &table
        _target_: unrolled.core.PerIteration
        levels: 4
        iterations: 6
        start: 0.015
      model_error: {<<: *table, start: 0.008}
      anchor: {<<: *table, start: 0.05}
      strength: {<<: *table, start: 1.5, end: 0.7}
    threshold: {<<: *table, start: 0.08}
  kernel_step:
    _target_: unrolled.methods.default.KernelStep
    haze_limit: 0.2
    texture: {<<: *table, start: 0.3, bounds: [0, 1]}
    whitening: {<<: *table, start: 3.0}
    emphasis: {<<: *table, start: 0.3}
    damping: {<<: *table, start: 0.03}
    floor: {<<: *table, start: 0.01}
