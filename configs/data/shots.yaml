# Whole simulated photographs, of every kind that the judge meets. The keys are those of synthetic.yaml.
_target_: unrolled.training.data_module.ShotsModule
root: null
validation_root: null
kernels: null
scenes: 6
geometries: [[0, 192, 3]]
camera: {}
batches: 300
validation_geometries: [[0, 256, 4]]
validation_batches: 24
workers: 0
seed: ${seed}
