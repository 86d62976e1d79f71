# @package _global_
# Sharp photographs through the simulated camera, at night, with shake that training never draws.
kernel_size: auto
non_blind: own
score: warped
data:
  _target_: unrolled.data.own.simulated
  root: data/colour/val
  window: 41
  side: 448
  camera: # any key of configs/data/camera.yaml
    families: [jerks]
    extent: [0.4, 0.8]
    noise: [0.003, 0.015]
    slight: 0.0
    grey: 0.0
    night: 1.0
    lamps: 1.0
    highlights: 0.5
    tone_curve: 1.0
