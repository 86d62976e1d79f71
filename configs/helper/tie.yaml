# Ties the kernels of a field to one camera path.
_target_: unrolled.core.path_tie.PathTie
steps: 12
learn: ["*"]
pull: {_target_: unrolled.core.Geometric, start: 0.03, level_factor: 2.0}
emphasis: {_target_: unrolled.core.Geometric, start: 0.7}
perspective: {_target_: unrolled.core.Constant, value: 0.2, bounds: [0, 1]}
