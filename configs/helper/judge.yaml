# Predicts what a restoration gains, where it does harm, and what is sharp already.
_target_: unrolled.networks.judge.Judge
width: 24
