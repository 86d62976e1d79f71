version: 2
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
  iterations: [10]
  non_blind: hyper-laplacian
  stage:
    image_step:
      sparsity:
        start: 0.001324187
        factor: 0.9477209
        _target_: unrolled.core.Geometric
        level_factor: 0.9958965
        limits: null
        corrections: 0
      penalty:
        start: 0.01619081
        factor: 1.081225
        _target_: unrolled.core.Geometric
        level_factor: 1.002133
        limits: null
        corrections: 0
      _target_: unrolled.methods.l1_l2.ImageStep
    kernel_step:
      sparsity: 0.0005120551
      ridge: 36.19362
      penalty: 0.9762893
      rounds: 3
      _target_: unrolled.methods.l1_l2.KernelStep
    _target_: unrolled.core.Stage
  learn: [stage.image_step.sparsity.start, stage.image_step.sparsity.factor, stage.image_step.sparsity.level_factor,
    stage.image_step.penalty.start, stage.image_step.penalty.factor, stage.image_step.penalty.level_factor,
    stage.kernel_step.sparsity.value, stage.kernel_step.ridge.value, stage.kernel_step.penalty.value]
  _target_: unrolled.core.Solver
  ratio: 1.4142135623730951
  smallest_kernel: 6
  levels: null
  refinement: null
  refinements: 0
  region_side: 512
checksums:
  stage.image_step.sparsity.start: x78481537x78481537
  stage.image_step.sparsity.factor: x4db2c837x4db2c837
  stage.image_step.sparsity.level_factor: x90e414e1x90e414e1
  stage.image_step.penalty.start: x58a12fb0x58a12fb0
  stage.image_step.penalty.factor: x78a4e777x78a4e777
  stage.image_step.penalty.level_factor: x29743cc5x29743cc5
  stage.kernel_step.sparsity.value: x770e6d1ex770e6d1e
  stage.kernel_step.ridge.value: x5e687666x5e687666
  stage.kernel_step.penalty.value: x51828336x51828336
