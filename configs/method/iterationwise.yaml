# Zuo et al. (2015) over a pyramid, with a learned (lambda, p) for each iteration.
defaults: [iterationwise-untrained, _self_]
