# Bursts: each batch is the frames of one scene. The keys are those of synthetic.yaml.
_target_: unrolled.training.data_module.BurstModule
root: null
validation_root: null
kernels: null
scenes: 10
geometries: [[27, 144, 3], [21, 128, 2], [35, 168, 4], [27, 144, 6]]
camera:
  extent: [0.2, 0.8]
  noise: [0.003, 0.02]
  soft: 0.0
  candidates: 2
batches: 120
validation_geometries: [[27, 192, 3], [31, 192, 6]]
validation_batches: 24
workers: 0
seed: ${seed}
