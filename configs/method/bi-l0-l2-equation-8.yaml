# Shao's first ablation: no l2 term on the image's gradients.
defaults: [bi-l0-l2, _self_]

stage:
  image_step:
    ridge: 0.0
