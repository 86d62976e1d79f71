version: 1
provenance:
  command: python train.py method=l1-l2 '+method.learn=[stage]' debug=quick output=sample
schedules:
  stage.image_step.sparsity.start: 0.0013241871
  stage.image_step.sparsity.factor: 0.94772089
  stage.image_step.sparsity.level_factor: 0.99589652
  stage.image_step.penalty.start: 0.01619081
  stage.image_step.penalty.factor: 1.0812249
  stage.image_step.penalty.level_factor: 1.0021333
  stage.kernel_step.sparsity.value: 0.00051205506
  stage.kernel_step.ridge.value: 36.193623
  stage.kernel_step.penalty.value: 0.97628927
config:
  _target_: unrolled.core.Solver
  iterations: [10]
  non_blind: hyper-laplacian
  stage:
    _target_: unrolled.core.Stage
    image_step:
      _target_: unrolled.methods.l1_l2.ImageStep
      sparsity:
        _target_: unrolled.core.Geometric
        start: 0.00135
        factor: 0.95
      penalty:
        _target_: unrolled.core.Geometric
        start: 0.016
        factor: 1.08
    kernel_step:
      _target_: unrolled.methods.l1_l2.KernelStep
      sparsity: 0.0005
      ridge: 37.0
      penalty: 1.0
      rounds: 3
  learn: [stage]
