# Pairs made by rotating the camera, one picture to a batch. The keys are those of camera.yaml.
_target_: unrolled.training.data_module.TurningModule
root: null
validation_root: null
kernels: null
scenes: 10
geometries: [[31, 440, 1]]
camera:
  families: [inertial, spline, tremor]
  extent: [0.3, 0.7]
  noise: [0.003, 0.012]
batches: 20
validation_geometries: [[31, 440, 1]]
validation_batches: 4
workers: 0
seed: ${seed}
