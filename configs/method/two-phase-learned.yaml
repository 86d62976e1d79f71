# two-phase with tidying, and with its weights and thresholds, and how they change, learned.
defaults: [two-phase, _self_]

learn:
  - stage
  - refinement.kernel_step.*.start
  - refinement.kernel_step.*_power
  - refinement.tidying.*.start
  - refinement.tidying.*_power
  - refinement.tidying.*.correction
stage:
  image_step:
    smoothing: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    weight: {<<: *free, start: 0.01}
    usefulness_factor: *free
    strength_factor: *free
  kernel_step:
    ridge: {<<: *free, start: 10.0}
    floor: {<<: *free, start: 0.03}
  tidying: &tidying
    _target_: unrolled.methods.tidying.Tidying
    smoothing: {<<: *free, start: 0.1, noise_power: 1.0}
    sharpening: {<<: *free, start: 0.1}
    isolation: {<<: *free, start: 0.045, noise_power: 0.3}
refinement:
  tidying: {<<: *tidying, isolation: {<<: *free, start: 0.02}}
  kernel_step:
    ridge: {start: 10.0}
    weight: {_target_: unrolled.core.Adaptive, start: 1.0}
