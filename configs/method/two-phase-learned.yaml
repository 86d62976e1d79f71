# two-phase with its weights and thresholds learned. It starts as two-phase, with tidying all but off.
defaults: [two-phase, _self_]

learn:
  - stage
  - refinement.kernel_step.*.start
  - refinement.kernel_step.*_power
  - refinement.tidying.*.start
  - refinement.tidying.*_power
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
    isolation: {<<: *free, start: 0.01}
refinement:
  kernel_step:
    ridge: &once {_target_: unrolled.core.Adaptive, edge_power: 0.0}
    weight: {<<: *once, start: 1.0}
  tidying:
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *once, start: 0.1}
    sharpening: {<<: *once, start: 0.1}
    isolation: {<<: *once, start: 0.01}
