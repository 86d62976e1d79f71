# The rival of iterationwise-priors: one learned (lambda, p) for all iterations.
defaults: [iterationwise-priors, _self_]

stage:
  image_step:
    shrink:
      exponent: {levels: 1, iterations: 1}
    weight: {levels: 1, iterations: 1}
