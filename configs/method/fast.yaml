# The default's design with fewer stages, and a quick final deconvolution.
defaults: [default, _self_]

iterations: [1, 2, 2, 2]
ratio: 1.6
non_blind: quick
region_side: 384
