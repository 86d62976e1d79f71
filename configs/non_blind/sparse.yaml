# Levin et al. (2007): a sparse prior, by reweighted least squares. The protocol's solver.
_target_: unrolled.non_blind.sparse.SparsePrior
weight: 0.0068
rounds: 3
steps: 70
