# iterationwise-constant at a single scale.
defaults: [iterationwise-single-scale-priors, _self_]

stage:
  image_step:
    shrink:
      exponent: {levels: 1, iterations: 1}
    weight: {levels: 1, iterations: 1}
