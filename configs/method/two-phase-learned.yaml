# two-phase with its weights and thresholds learned for the finest level.
defaults: [two-phase, _self_]

learn: ["*.correction", "refinement.*.weight", "refinement.*.smoothing", "refinement.*.start"]
stage:
  image_step:
    weight: &corrected {_target_: unrolled.core.Geometric, corrections: 10, start: 0.01}
  kernel_step:
    ridge: {<<: *corrected, start: 25.0}
    floor: {<<: *corrected, start: 0.07}
