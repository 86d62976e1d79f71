# Fits one camera path to the kernels of a field's patches.
_target_: unrolled.core.path_tie.PathTie
learn: ["*"]
perspective: {_target_: unrolled.core.Constant, value: 0.25, bounds: [0, 1]}
background: 0.02
emphasis: 4.0
consensus: 5.0
spot: 0.45
