# two-phase with its weights, filters and thresholds learned for the finest level.
defaults: [two-phase, _self_]

learn: ["*.correction", "refinement.*.value", "refinement.*.start"]
stage:
  image_step:
    strength_factor: {corrections: 10}
    weight: &corrected {_target_: unrolled.core.Geometric, corrections: 10, start: 0.01}
    smoothing: {<<: *corrected, start: 1.0}
    shock_step: {<<: *corrected, start: 0.5}
  kernel_step:
    ridge: {<<: *corrected, start: 25.0}
    floor: {<<: *corrected, start: 0.07}
