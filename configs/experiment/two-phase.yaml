# @package _global_
defaults:
  - schedules
  - override /method: two-phase-learned

data:
  scenes: 0
  geometries: [[31, 224, 4], [31, 208, 4], [41, 352, 1]]
  camera:
    extent: [0.3, 0.75]
    # Many real captures have less noise, and softer edges, than the photographs that we shake.
    noise: [0.0004, 0.014]
    soft: 0.85
    softness: [0.4, 0.9]
    candidates: 6
  batches: 75
  validation_geometries: [[31, 256, 8], [41, 400, 3]]
  validation_batches: 8
training:
  coarse_weight: 0.0 # coarse levels would favour a thinner kernel than suits the finest
  sensitivity: 10.0
  clip: 2.0
  schedule_learning_rate: 0.02
  corrections: ["*.correction", "*.usefulness_factor", refinement]
  correction_learning_rate: 0.055
  decay_share: 1.0
trainer:
  max_epochs: 2
