# @package _global_
# Sharp photographs, shaken by a kernel family that training never draws.
kernel_size: ${data.window}
data:
  _target_: unrolled.data.own.shaken
  root: data/bsds500/val
  family: jerks
  window: 31
  noise: 0.01
