# Xu and Jia (2010): selected shock-filtered edges, then iterative support detection.
defaults: [two-phase-printed, _self_]

iterations: [10]
region_side: 1024 # counted edges are few, so it needs more of the picture
stage:
  image_step:
    weight: 0.01
    smoothing: &noisy {_target_: unrolled.core.Adaptive, start: 1.0, noise_power: 0.3}
    usefulness_factor: {start: 0.3}
    strength_factor: {start: 3.0}
  kernel_step:
    ridge: {<<: *noisy, start: 25.0, noise_power: 0.6}
    floor: {<<: *noisy, start: 0.07, noise_power: 0.6}
refinement:
  kernel_step:
    ridge: {<<: *noisy, start: 25.0, noise_power: 1.0}
