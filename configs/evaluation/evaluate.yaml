defaults:
  - _self_
  - data: levin
  - override hydra/job_logging: stdout

# Each of these three takes one value or a list. With none of them, the default is scored.
method: null # shipped names; also truth (the true kernel) and blurred (the input)
checkpoint: null # paths
kernels: null # folders or .npz files of kernels made elsewhere

kernel_size: ??? # a number, auto or truth; each data set brings its own
non_blind: sparse # any final deconvolution, or own for each method's whole pipeline
only: "*" # a pattern for the names of the cases to score
exclude: null # and one for those to leave out
noise: 0.0 # standard deviation of Gaussian noise to add to the inputs
trust_code: false

output: runs/evaluate/${now:%Y-%m-%d_%H-%M-%S}
cache: runs/cache # what lets a killed run resume; null keeps nothing
threads: 1 # for each process
devices: 1 # processes on each node
num_nodes: 1
accelerator: cpu

hydra:
  run:
    dir: ${output}
  sweep:
    dir: ${output}
