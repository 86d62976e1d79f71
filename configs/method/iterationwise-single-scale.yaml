# iterationwise at the paper's single scale, with 200 iterations; untrained.
defaults: [iterationwise-untrained, _self_]

levels: 1
iterations: [200]
stage:
  image_step:
    shrink:
      exponent: {levels: 1, iterations: 200}
    weight: {levels: 1, iterations: 200}
