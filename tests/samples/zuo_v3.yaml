version: 3
provenance: {command: python train.py}
weights: zuo_v3.yaml.pt
schedules:
  stage.image_step.shrink.exponent.values:
  - [0.10150409, 0.10598326, 0.12151468]
  - [0.04000926, 0.072936416]
  - [0.054602385, 0.10308588]
  stage.image_step.weight.values:
  - [0.57772809, 2.0496767, 2.5062063]
  - [0.58466929, 1.8360394]
  - [0.61146152, 2.1598823]
  stage.image_step.penalty.start: 0.021184994
  stage.image_step.penalty.factor: 1.069801
  stage.image_step.penalty.level_factor: 0.8903513
  stage.image_step.penalty.correction: [1.0635982, 0.87362945, 0.84204388]
  stage.image_step.penalty.noise_power: 0.67212772
  stage.image_step.penalty.contrast_power: 0.085217714
  stage.image_step.penalty.area_power: -0.032841563
  stage.image_step.model_error.start: 0.012977122
  stage.image_step.model_error.factor: 0.9989379
  stage.image_step.model_error.level_factor: 1.2067928
  stage.image_step.model_error.correction: [1.022217, 1.3965369, 1.0883689]
  stage.image_step.model_error.noise_power: -0.34332705
  stage.image_step.model_error.contrast_power: 0.1948061
  stage.image_step.model_error.area_power: -0.25442415
  stage.kernel_step.shrink.exponent.start: 0.5
  stage.kernel_step.shrink.exponent.factor: 1.0
  stage.kernel_step.shrink.exponent.level_factor: 1.0
  stage.kernel_step.shrink.exponent.noise_power: 0.0
  stage.kernel_step.shrink.exponent.contrast_power: 0.0
  stage.kernel_step.shrink.exponent.area_power: 0.0
  stage.kernel_step.ridge.start: 0.54437494
  stage.kernel_step.ridge.factor: 0.96692848
  stage.kernel_step.ridge.level_factor: 1.0679786
  stage.kernel_step.ridge.correction: [1.2132092, 3.2511253, 0.96336079]
  stage.kernel_step.ridge.noise_power: 0.28040743
  stage.kernel_step.ridge.contrast_power: 0.2396903
  stage.kernel_step.ridge.area_power: -0.01218152
  stage.kernel_step.sparsity.start: 0.0028858709
  stage.kernel_step.sparsity.factor: 1.0001322
  stage.kernel_step.sparsity.level_factor: 1.021172
  stage.kernel_step.sparsity.correction: [0.64189994, 0.59054977, 1.0231129]
  stage.kernel_step.sparsity.noise_power: -0.36721325
  stage.kernel_step.sparsity.contrast_power: -0.55751204
  stage.kernel_step.sparsity.area_power: -0.0088738799
  stage.kernel_step.penalty.start: 0.14281143
  stage.kernel_step.penalty.factor: 1.0374255
  stage.kernel_step.penalty.level_factor: 0.92617625
  stage.kernel_step.penalty.correction: [1.182512, 1.2681099, 0.94610405]
  stage.kernel_step.penalty.noise_power: 0.49773455
  stage.kernel_step.penalty.contrast_power: 0.0521245
  stage.kernel_step.penalty.area_power: -0.13751698
  stage.kernel_step.smoothness.start: 0.047681719
  stage.kernel_step.smoothness.factor: 1.0171807
  stage.kernel_step.smoothness.level_factor: 0.46892771
  stage.kernel_step.smoothness.noise_power: 2.1305337
  stage.kernel_step.smoothness.contrast_power: 0.90189171
  stage.kernel_step.smoothness.area_power: -0.30614686
  stage.kernel_step.least_energy.start: 20.0
  stage.kernel_step.least_energy.factor: 1.0
  stage.kernel_step.least_energy.level_factor: 0.60000002
  stage.tidying.smoothing.start: 0.033460796
  stage.tidying.smoothing.factor: 1.0161564
  stage.tidying.smoothing.level_factor: 1.0205603
  stage.tidying.smoothing.correction: [0.6978628, 0.99232376, 1.71723]
  stage.tidying.smoothing.noise_power: 0.44005013
  stage.tidying.smoothing.contrast_power: -0.42455077
  stage.tidying.smoothing.area_power: -0.09321326
  stage.tidying.sharpening.start: 0.033471543
  stage.tidying.sharpening.factor: 1.0115262
  stage.tidying.sharpening.level_factor: 1.0877454
  stage.tidying.sharpening.correction: [1.1154623, 1.0267929, 0.67565453]
  stage.tidying.sharpening.noise_power: -0.045518875
  stage.tidying.sharpening.contrast_power: 1.1177907
  stage.tidying.sharpening.area_power: -0.041315734
  stage.tidying.isolation.start: 0.029372089
  stage.tidying.isolation.factor: 0.99525064
  stage.tidying.isolation.level_factor: 1.0320899
  stage.tidying.isolation.correction: [1.4749892, 1.3063781, 0.86333334]
  stage.tidying.isolation.noise_power: 0.40210152
  stage.tidying.isolation.contrast_power: 0.27841997
  stage.tidying.isolation.area_power: -0.11025107
config:
  _target_: unrolled.core.Solver
  iterations: [3, 2]
  non_blind: sparse
  learn: [stage.image_step, '*.sparsity', '*.penalty', '*.ridge', '*.smoothness',
    stage.tidying]
  stage:
    _target_: unrolled.core.Stage
    image_step:
      _target_: unrolled.methods.iterationwise_additions.FilteredImageStep
      shrink:
        _target_: unrolled.core.GST
        exponent:
          _target_: unrolled.core.PerIteration
          levels: 3
          iterations: 4
          rising: true
          start: 0.1015041
          end: 0.1830915
          bounds: [-1.0, 0.2]
        steps: 1
      weight:
        _target_: unrolled.core.PerIteration
        levels: 3
        iterations: 4
        rising: true
        start: 0.5777281
        end: 4.028337
        bounds: [0.5, 5.0]
      model_error: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.01297712,
        level_factor: 1.206793, factor: 0.9989379, limits: null, noise_power: -0.343327,
        contrast_power: 0.1948061, area_power: -0.2544242, edge_power: null}
      penalty: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.02118499,
        factor: 1.069801, noise_power: 0.6721277, level_factor: 0.8903513, limits: null,
        contrast_power: 0.08521771, area_power: -0.03284156, edge_power: null}
      filters: {_target_: unrolled.core.FilterBank, count: 4}
      unit: 1.0
    kernel_step:
      _target_: unrolled.methods.iterationwise_additions.SteadiedKernelStep
      shrink:
        _target_: unrolled.core.GST
        exponent: {_target_: unrolled.core.Adaptive, start: 0.5, contrast_power: 0.0,
          factor: 1.0, level_factor: 1.0, limits: null, corrections: 0, noise_power: 0.0,
          area_power: 0.0, edge_power: null}
        steps: 1
      sparsity: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.002885871,
        factor: 1.000132, level_factor: 1.021172, limits: null, noise_power: -0.3672132,
        contrast_power: -0.557512, area_power: -0.00887388, edge_power: null}
      penalty: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.1428114,
        noise_power: 0.4977345, factor: 1.037426, level_factor: 0.9261762, limits: null,
        contrast_power: 0.0521245, area_power: -0.137517, edge_power: null}
      ridge: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.5443749,
        noise_power: 0.2804074, factor: 0.9669285, level_factor: 1.067979, limits: null,
        contrast_power: 0.2396903, area_power: -0.01218152, edge_power: null}
      smoothness: {_target_: unrolled.core.Adaptive, start: 0.04768172, noise_power: 2.130534,
        level_factor: 0.4689277, factor: 1.017181, limits: null, corrections: 0, contrast_power: 0.9018917,
        area_power: -0.3061469, edge_power: null}
      least_energy: {_target_: unrolled.core.Geometric, start: 20.0, level_factor: 0.6,
        factor: 1.0, limits: null, corrections: 0}
      filters: {_target_: unrolled.core.FilterBank, count: 2}
      steps: 5
    tidying:
      _target_: unrolled.methods.tidying.Tidying
      smoothing: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.0334608,
        factor: 1.016156, level_factor: 1.02056, limits: null, noise_power: 0.4400501,
        contrast_power: -0.4245508, area_power: -0.09321326, edge_power: null}
      sharpening: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.03347154,
        factor: 1.011526, level_factor: 1.087745, limits: null, noise_power: -0.04551888,
        contrast_power: 1.117791, area_power: -0.04131573, edge_power: null}
      isolation: {_target_: unrolled.core.Adaptive, corrections: 20, start: 0.02937209,
        noise_power: 0.4021015, factor: 0.9952506, level_factor: 1.03209, limits: null,
        contrast_power: 0.27842, area_power: -0.1102511, edge_power: null}
  blank_start: false
  ratio: 1.4142135623730951
  smallest_kernel: 6
  levels: null
  refinement: null
  refinements: 0
  region_side: 512
  night: null
  mixed_precision: false
  round_length: null
checksums: {stage.image_step.shrink.exponent.values: x075a0a48x538952c9, stage.image_step.weight.values: x854c05a5x85425fb1,
  stage.image_step.penalty.start: x385ca64dx385ca64d, stage.image_step.penalty.factor: x3cfbb8cex3cfbb8ce,
  stage.image_step.penalty.level_factor: x2b9efb7cx2b9efb7c, stage.image_step.penalty.correction: xd8bd4879x04c9ad64,
  stage.image_step.penalty.noise_power: x83833748x83833748, stage.image_step.penalty.contrast_power: x9b105428x9b105428,
  stage.image_step.penalty.area_power: xc0efff83xc0efff83, stage.image_step.model_error.start: xe0763df2xe0763df2,
  stage.image_step.model_error.factor: x254a6aacx254a6aac, stage.image_step.model_error.level_factor: x5a9a1c24x5a9a1c24,
  stage.image_step.model_error.correction: xd8bd4879x21719b21, stage.image_step.model_error.noise_power: xc3ca0fcfxc3ca0fcf,
  stage.image_step.model_error.contrast_power: x3b4c3dd9x3b4c3dd9, stage.image_step.model_error.area_power: xab9101f9xab9101f9,
  stage.kernel_step.shrink.exponent.start: x869ef18dx869ef18d, stage.kernel_step.shrink.exponent.factor: x83dcefb7x83dcefb7,
  stage.kernel_step.shrink.exponent.level_factor: x83dcefb7x83dcefb7, stage.kernel_step.shrink.exponent.noise_power: xf4dbdf21xf4dbdf21,
  stage.kernel_step.shrink.exponent.contrast_power: xf4dbdf21xf4dbdf21, stage.kernel_step.shrink.exponent.area_power: xf4dbdf21xf4dbdf21,
  stage.kernel_step.ridge.start: xb54075f6xb54075f6, stage.kernel_step.ridge.factor: xb095001fxb095001f,
  stage.kernel_step.ridge.level_factor: x9ffb725dx9ffb725d, stage.kernel_step.ridge.correction: xd8bd4879xc8b0b34d,
  stage.kernel_step.ridge.noise_power: x45e1712fx45e1712f, stage.kernel_step.ridge.contrast_power: x017f743dx017f743d,
  stage.kernel_step.ridge.area_power: xb292c06axb292c06a, stage.kernel_step.sparsity.start: x7249dc9ex7249dc9e,
  stage.kernel_step.sparsity.factor: x83dcefb7x83dcefb7, stage.kernel_step.sparsity.level_factor: x824b0ffdx824b0ffd,
  stage.kernel_step.sparsity.correction: xd8bd4879xcd3e5949, stage.kernel_step.sparsity.noise_power: xd3252e33xd3252e33,
  stage.kernel_step.sparsity.contrast_power: x6a6c5a15x6a6c5a15, stage.kernel_step.sparsity.area_power: x84f7ef2ax84f7ef2a,
  stage.kernel_step.penalty.start: x65ce090cx65ce090c, stage.kernel_step.penalty.factor: x72339b89x72339b89,
  stage.kernel_step.penalty.level_factor: x204e714bx204e714b, stage.kernel_step.penalty.correction: xd8bd4879x536a7d05,
  stage.kernel_step.penalty.noise_power: xb70083b9xb70083b9, stage.kernel_step.penalty.contrast_power: x4718c9b3x4718c9b3,
  stage.kernel_step.penalty.area_power: xe183b1f0xe183b1f0, stage.kernel_step.smoothness.start: x56fb13e4x56fb13e4,
  stage.kernel_step.smoothness.factor: x4005f90bx4005f90b, stage.kernel_step.smoothness.level_factor: xdc7cf54cxdc7cf54c,
  stage.kernel_step.smoothness.noise_power: xdd322e5bxdd322e5b, stage.kernel_step.smoothness.contrast_power: xfb59ea6axfb59ea6a,
  stage.kernel_step.smoothness.area_power: x57ba327ax57ba327a, stage.kernel_step.least_energy.start: x8a707622x8a707622,
  stage.kernel_step.least_energy.factor: x83dcefb7x83dcefb7, stage.kernel_step.least_energy.level_factor: x1f97a037x1f97a037,
  stage.tidying.smoothing.start: x19abcc04x19abcc04, stage.tidying.smoothing.factor: x3702c99dx3702c99d,
  stage.tidying.smoothing.level_factor: x824b0ffdx824b0ffd, stage.tidying.smoothing.correction: xd8bd4879xf4489c74,
  stage.tidying.smoothing.noise_power: x19fa2318x19fa2318, stage.tidying.smoothing.contrast_power: x65bb298cx65bb298c,
  stage.tidying.smoothing.area_power: x241569d5x241569d5, stage.tidying.sharpening.start: x6eacfc92x6eacfc92,
  stage.tidying.sharpening.factor: x306f0d84x306f0d84, stage.tidying.sharpening.level_factor: x01785fd3x01785fd3,
  stage.tidying.sharpening.correction: xd8bd4879xc588eab8, stage.tidying.sharpening.noise_power: x04ba0ac7x04ba0ac7,
  stage.tidying.sharpening.contrast_power: xd1788eadxd1788ead, stage.tidying.sharpening.area_power: x55e9059dx55e9059d,
  stage.tidying.isolation.start: x94c688e6x94c688e6, stage.tidying.isolation.factor: x7031fdffx7031fdff,
  stage.tidying.isolation.level_factor: x02596f06x02596f06, stage.tidying.isolation.correction: xd8bd4879x246a0edc,
  stage.tidying.isolation.noise_power: x2cc5e946x2cc5e946, stage.tidying.isolation.contrast_power: x8664bc1ax8664bc1a,
  stage.tidying.isolation.area_power: x4425566cx4425566c}
