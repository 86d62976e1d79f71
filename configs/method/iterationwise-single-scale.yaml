# iterationwise at the paper's single scale, with 200 iterations.
defaults: [iterationwise-untrained, _self_]

levels: 1
iterations: [200]
stage:
  image_step:
    shrink:
      exponent: {levels: 1, iterations: 200}
    weight: {levels: 1, iterations: 200}
    penalty: {factor: 1.001, limits: [0, 0.04]} # the paper caps beta too
