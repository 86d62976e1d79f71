# @package _global_
# Your own blurred/, sharp/ and, if you have them, kernels/.
kernel_size: auto
data:
  _target_: unrolled.data.own.pairs
  root: ???
  border: 15
  blurred: blur # or blur_gamma, where both lie side by side as in GoPro
