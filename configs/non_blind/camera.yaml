# The learned final deconvolution for photographs: in colour, with clipped lights and tone curves.
_target_: unrolled.non_blind.camera.CameraDeconvolver
iterations: 5
learn: [step]
step:
  _target_: unrolled.non_blind.camera.CameraStep
  width: 32
  detail_penalty: &table
    _target_: unrolled.core.PerIteration
    iterations: 5
    start: 0.01
    end: 0.03
  colour_penalty: {<<: *table, start: 0.05, end: 0.15}
  light_penalty: {<<: *table, start: 0.03, end: 0.05}
  model_error: {<<: *table, start: 0.006, end: 0.004}
  anchor: {<<: *table, start: 0.05, end: 0.5}
  strength: {<<: *table, start: 3.0, end: 0.33}
