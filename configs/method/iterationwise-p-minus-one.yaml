# iterationwise with p = -1 throughout, and all else learned.
defaults: [iterationwise, _self_]

learn: ["*.weight", "*.model_error", "*.sparsity", "*.penalty", "*.ridge", "*.smoothness", stage.tidying]
stage:
  image_step:
    shrink:
      exponent: -1.0
