defaults:
  - _self_
  - method: iterationwise
  - data: synthetic
  - trainer: cpu
  - experiment: first-run
  - budget: null
  - debug: null
  - override hydra/job_logging: stdout

# The run's folder. If it holds the same run, that resumes; any other is refused.
output: runs/train/${now:%Y-%m-%d_%H-%M-%S}
# A name or a checkpoint whose values to start from.
init: null
# The same, but for the image network alone, which may come from another kind of model.
init_network: null
trust_code: false
seed: 0
# Pairs are small, so more threads gain little; use more processes (trainer=ddp).
threads: 1

training:
  loss:
    _target_: unrolled.training.losses.ErrorRatioLoss # takes kernel_weight, image_weight, restoration_weight
  regime: backprop # or greedy, or nudged
  truncate: 10 # stages between cuts of the graph; 0 goes through the whole solve
  threshold_width: 0.0 # in a whole solve, thresholds are smooth over about this share of their value
  coarse_weight: 0.0 # in a whole solve, of the mean loss at the coarser levels' ends
  sensitivity: 0.0 # in a whole solve, the most that a loss may seem to depend on one estimate; 0 is no limit
  failure_weight: 1.0 # in a whole solve, a pair counts by its kernel's error ratio, up to this
  levels: 1 # with cuts, take losses from only this many of the finest levels; null is all, which suits networks
  learning_rate: 1.0e-3 # for networks
  schedule_learning_rate: 1.0e-2
  corrections: ["*.correction"] # numbers that may have a rate of their own:
  correction_learning_rate: null # null is the schedules' rate
  decay_share: 0.5 # the rates fall to zero over this last share of the run
  clip: 1.0 # the largest gradient norm at a cut; in a whole solve, for each picture
  bfloat16: false # run the networks in bfloat16, if the processor has it

hydra:
  help:
    template: |
      Train a deblurring method by backprop. For example:

        python train.py                                      Zuo's schedules, on five bundled photographs
        python train.py data.root=PHOTOS                     on a folder of sharp photographs
        python train.py experiment=l1-l2 data.root=PHOTOS    another paper's method
        python train.py experiment=pairs data.root=PAIRS     on blur/ and sharp/ from your camera

      Add debug=quick to try any of them in seconds, and repeat one with the same output= to resume.

      $APP_CONFIG_GROUPS
      Any of these keys can be set as key=value; docs/training.md explains them:

      $CONFIG
  # A run's own files go to output=.
  run:
    dir: ${oc.env:UNROLLED_SCRATCH}
  sweep:
    dir: ${oc.env:UNROLLED_SCRATCH}
