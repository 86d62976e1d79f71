_target_: unrolled.training.data_module.PairsModule
root: null # a folder of sharp photographs; null takes five that come with scikit-image
validation_root: null # null takes root/val beside root/train, or else every tenth photograph
kernels: null # a folder of measured kernels, to use in place of random shake
scenes: 24 # generated pictures to add to the photographs
geometries: [[31, 224, 2]] # [kernel window, picture side, batch size], used in turn
camera:
  families: [inertial, spline, tremor]
  extent: [0.3, 0.85]
  noise: [0.002, 0.012]
  magnification: 1.0
  slight: 0.0
  soft: 0.3
  blown: 0.0
  gamma: 0.0
  highlights: 0.0
  jpeg: 0.0
  spoilt: 0.0
  candidates: 1 # take the crop with the best edges among this many
  softness: [0.3, 0.8] # the blur of a soft scene, in pixels
batches: 20 # in an epoch
validation_geometries: [[31, 256, 2]]
validation_batches: 6
workers: 0
seed: ${seed}
