# The default's design with fewer stages, and a quick final deconvolution.
defaults: [default, _self_]

iterations: [2, 2, 3, 3]
ratio: 2.0
non_blind: quick
night: null
region_side: 384
stage:
  kernel_step:
    steps: 5
    haze_limit: null
