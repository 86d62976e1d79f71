# Predicts what a restoration gains, and where it does harm.
_target_: unrolled.networks.judge.Judge
clues: 36
width: 20
