# As assorted.yaml, with each picture's light trail found and its lamps marked.
defaults:
  - assorted

_target_: unrolled.training.data_module.NightModule
camera:
  in_light: 0.35 # of the pairs with a tone curve, it is undone
