# The default's stage for lamps, tone curves and JPEG; it is also shown a light trail.
defaults: [default, _self_]

iterations: [6, 4]
ratio: 1.4142136
smallest_kernel: 6
night: null
stage:
  kernel_step:
    _target_: unrolled.methods.night.GuidedKernelStep
    guide_width: 32
    haze_limit: null
