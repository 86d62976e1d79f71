# Xu and Jia (2010): selected shock-filtered edges, then iterative support detection.
defaults: [two-phase-printed, _self_]

iterations: [10]
stage:
  image_step:
    weight: 0.01
    usefulness_factor: {start: 0.1}
    strength_factor: {start: 3.0}
  kernel_step:
    ridge: 25.0
    floor: 0.07
refinement:
  image_step:
    smoothing: 0.7
    usefulness_factor: {start: 0.1}
    strength_factor: {start: 0.3}
