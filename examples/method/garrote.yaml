# Zuo's two steps, with the garrote in place of GST.
_target_: unrolled.core.Solver
iterations: [6]
learn: [stage.image_step]
stage:
  _target_: unrolled.core.Stage
  image_step:
    _target_: unrolled.methods.iterationwise.ImageStep
    shrink:
      _target_: examples.garrote.Garrote
      power: {_target_: unrolled.core.PerIteration, start: 4.0, iterations: 6}
    weight: {_target_: unrolled.core.Geometric, start: 1.0, factor: 1.3}
    penalty: 0.01
    model_error: 0.01
  kernel_step:
    _target_: unrolled.methods.ridge.RidgeKernelStep
    ridge: 10.0
    floor: 0.08
