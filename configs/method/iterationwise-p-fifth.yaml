# iterationwise with p = 0.2 throughout, and all else learned.
defaults: [iterationwise, _self_]

learn: ["*.weight", "*.model_error", "*.sparsity", "*.penalty", "*.ridge", "*.smoothness", stage.tidying]
stage:
  image_step:
    shrink:
      exponent: 0.2
