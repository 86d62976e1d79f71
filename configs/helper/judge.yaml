# Predicts what a restoration gains, and where it does harm.
_target_: unrolled.networks.judge.Judge
clues: 33
width: 20
