# @package _global_
defaults:
  - cautious
  - override /method: iterationwise

data:
  scenes: 0
  geometries: [[31, 224, 2], [31, 224, 2], [41, 352, 1]]
  camera:
    extent: [0.25, 0.7]
    noise: [0.001, 0.02]
    magnification: 1.1
    soft: 0.5
    candidates: 6
  batches: 25
  validation_geometries: [[31, 256, 4], [41, 400, 2]]
  validation_batches: 4
training:
  truncate: 12
  corrections: ["*.correction", "*.values"]
  correction_learning_rate: 0.05
