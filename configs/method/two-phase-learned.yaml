# two-phase with tidying, and with its weights and thresholds, and how they change, learned.
defaults: [two-phase, _self_]

# The gradient cannot see the shock filter misplace an edge, so at the coarse levels, where that
# is fatal, the filter and its threshold stay as they are.
learn:
  - stage.image_step.*.correction
  - stage.image_step.usefulness_factor.start
  - stage.image_step.usefulness_factor.*factor
  - stage.kernel_step.*.start
  - stage.kernel_step.*.*factor
  - stage.kernel_step.*.correction
  - stage.kernel_step.*.noise_power
  - stage.kernel_step.*.contrast_power
  - stage.kernel_step.*.edge_power
  - stage.tidying.*.start
  - stage.tidying.*.*factor
  - stage.tidying.*.correction
  - stage.tidying.*.noise_power
  - stage.tidying.*.contrast_power
  - stage.tidying.*.edge_power
  - refinement.kernel_step.*.start
  - refinement.kernel_step.*.noise_power
  - refinement.kernel_step.*.contrast_power
  - refinement.tidying.*.start
  - refinement.tidying.*.noise_power
  - refinement.tidying.*.edge_power
stage:
  image_step:
    smoothing: &free {_target_: unrolled.core.Adaptive, corrections: 10, edge_power: 0.0}
    weight: {<<: *free, start: 0.01}
    usefulness_factor: *free
    strength_factor: *free
  kernel_step:
    ridge: *free
    floor: *free
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.1}
    sharpening: {<<: *free, start: 0.1}
    isolation: {<<: *free, start: 0.015}
refinement:
  kernel_step:
    weight: {_target_: unrolled.core.Adaptive, start: 1.0}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: &once {_target_: unrolled.core.Adaptive, start: 0.1, edge_power: 0.0}
    sharpening: *once
    isolation: {<<: *once, start: 0.015}
