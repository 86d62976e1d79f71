# @package _global_
# Köhler et al. (2012): the shakes of each scene, as one burst.
kernel_size: auto
score: warped
data:
  _target_: unrolled.data.bursts.bursts_of
  root: data/koehler
  read: {_target_: unrolled.data.published.koehler, _partial_: true}
  scene: 'Blurry\d' # a pattern for the part of a case's name that its scene's frames share
  turn: 0 # all frames but the sharpest are turned by up to this many degrees,
  shift: 0 # and shifted by up to this many pixels
  ruin: false # one frame is shaken again, and drowned in noise
