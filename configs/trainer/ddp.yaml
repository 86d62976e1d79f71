defaults:
  - cpu

devices: 2
num_nodes: 1
# A cut reaches only some of the schedules.
strategy: ddp_find_unused_parameters_true
