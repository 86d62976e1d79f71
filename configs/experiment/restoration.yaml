# @package _global_
# For final deconvolutions: small pairs, many faults, and kernels that are often wrong.
data:
  scenes: 24
  geometries: [[21, 104, 4], [31, 128, 3], [31, 128, 3], [53, 160, 2]]
  camera:
    extent: [0.2, 0.95]
    noise: [0.002, 0.03]
    slight: 0.04
    soft: 0.3
    blown: 0.15
    gamma: 0.2
    highlights: 0.2
    jpeg: 0.25
    spoilt: 0.6
  validation_batches: 12
