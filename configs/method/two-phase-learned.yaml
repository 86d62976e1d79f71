# two-phase with its weights and thresholds, and how they change, trainable.
defaults: [two-phase, _self_]

learn: [stage, refinement.kernel_step.*.start, refinement.kernel_step.*_power]
stage:
  image_step:
    smoothing: &free {_target_: unrolled.core.Adaptive, corrections: 10}
    weight: {<<: *free, start: 0.01}
    usefulness_factor: *free
    strength_factor: *free
  kernel_step:
    ridge: *free
    floor: *free
refinement:
  kernel_step:
    weight: {_target_: unrolled.core.Adaptive, start: 1.0}
