# Colour pairs from the simulated camera. The other keys are those of synthetic.yaml.
_target_: unrolled.training.data_module.CameraModule
root: null
validation_root: null
kernels: null
scenes: 30
geometries: [[15, 80, 4], [23, 96, 3], [31, 96, 3], [47, 112, 2], [23, 72, 4], [31, 112, 2], [63, 152, 1]]
camera:
  families: [inertial, spline, tremor]
  extent: [0.2, 0.95] # the shake's span, over the window
  noise: [0.002, 0.025] # its standard deviation at mid-grey
  # Each of the rest is the share of the pairs that get this part. Zero switches it off.
  slight: 0.04 # little or no shake
  spoilt: 0.65 # the deconvolution is given a kernel with an estimate's faults
  drift: 0.3 # the kernel changes across the crop
  soft: 0.35 # a soft lens
  grey: 0.2
  night: 0.3
  overexposed: 0.15
  highlights: 0.25 # the brightest parts lie beyond white
  lamps: 0.25
  hot_pixels: 0.06
  tone_curve: 0.55
  shot_noise: 0.8 # noise that follows the light
  # These are shares of the pairs that have a tone curve.
  s_curve: 0.6
  correlated_noise: 0.6 # between pixels and between channels
  sharpening: 0.4
  jpeg: 0.7 # and a tenth as many of the others
  centred: false # put the kernel's mass, not its box, at the origin
batches: 500
validation_geometries: [[31, 160, 4]]
validation_batches: 10
workers: 0
seed: ${seed}
