# @package _global_
# For steps that have no useful gradient.
data:
  scenes: 0
  # The largest is near the size on which a photograph's kernel is measured.
  geometries: [[27, 192, 1], [31, 224, 1], [31, 208, 1], [45, 448, 1], [31, 240, 1]]
  camera:
    extent: [0.25, 0.65]
    noise: [0.001, 0.02]
    magnification: 1.1
    soft: 0.5
    softness: [0.3, 0.7]
    candidates: 6 # on a flat scene every setting fails, which teaches nothing
  batches: 250
  validation_geometries: [[31, 256, 4], [31, 256, 4], [45, 448, 2]]
  validation_batches: 3
training:
  regime: nudged
  loss:
    kernel_weight: 0.3
    restoration_weight: 1.0
    fidelity: 1000.0
  clip: 100.0
  schedule_learning_rate: 0.028
  decay_share: 1.0
trainer:
  max_epochs: 2
