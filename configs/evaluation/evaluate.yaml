defaults:
  - _self_
  - data: levin
  - override hydra/job_logging: stdout

# Each of these six takes one value or a list. With none of them, the default is scored.
method: null # shipped names; also truth (the true kernel) and blurred (the input)
checkpoint: null # paths
merger: null # for a set of bursts: burst, accumulation, or paths
kernels: null # folders or .npz files of kernels made elsewhere
pictures: null # folders of pictures restored elsewhere, one for each case
restorer: null # dotted names of modules or functions; or {label: {_target_: ...}}

kernel_size: ??? # a number, auto or truth; each data set brings its own
non_blind: sparse # any final deconvolution, or own for each method's whole pipeline
score: shifted # how a picture is aligned with its truth: shifted, scaled (and shifted) or warped
metrics: {} # further scores, as {name: a dotted name or a _target_}, called with (picture, truth)
save_pictures: false
only: "*" # a pattern for the names of the cases to score, or several with | between them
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
  help:
    template: |
      Score deblurring methods on a test set. For example:

        python evaluate.py data=levin data.root=FOLDER method=default
        python evaluate.py data=pairs data.root=FOLDER 'method=[fast,blurred]' non_blind=own
        python evaluate.py data=levin checkpoint=runs/mine/weights.pt

      `unrolled methods` lists the methods. The sets:

      $APP_CONFIG_GROUPS
      Any of these keys can be set as key=value; docs/evaluation.md explains them:

      $CONFIG
  # A run's own files go to output=.
  run:
    dir: ${oc.env:UNROLLED_SCRATCH}
  sweep:
    dir: ${oc.env:UNROLLED_SCRATCH}
