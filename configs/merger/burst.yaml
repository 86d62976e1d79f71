# Refines the kernels of several frames together, with the default's stage. See docs/methods/burst.md.
_target_: unrolled.core.burst_solver.BurstSolver
iterations: 4
model_error: 0.002
distrust: 1.0
lowest: 0.3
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
    texture: {<<: *table, start: 0.3, bounds: [0, 1]}
    whitening: {<<: *table, start: 3.0}
    emphasis: {<<: *table, start: 0.3}
    damping: {<<: *table, start: 0.03}
    floor: {<<: *table, start: 0.01}
