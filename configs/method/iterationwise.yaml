# Zuo et al. (2015) over a pyramid, with a learned (lambda, p) for each iteration.
defaults: [iterationwise-untrained, _self_]

# Learning the rest too, as iterationwise-untrained allows, has so far cost a decibel at low noise.
learn: ["*.exponent.values", "*.weight", "*.correction"]
