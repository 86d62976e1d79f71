# As camera.yaml, with more kinds of subject and of blur.
defaults:
  - camera

_target_: unrolled.training.data_module.AssortedModule
camera:
  pages: 0.09
  stars: 0.04
  lenses: 0.12 # a missed focus, in place of the shake
  streaks: 0.08 # an even, straight smear
  grain: 0.1 # noise that is two or three pixels wide
