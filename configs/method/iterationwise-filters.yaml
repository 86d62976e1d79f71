# iterationwise with learned filters in place of the two differences.
defaults: [iterationwise, _self_]

stage:
  image_step:
    _target_: unrolled.methods.iterationwise_additions.FilteredImageStep
    filters: {_target_: unrolled.core.FilterBank, count: 2}
  kernel_step:
    filters: {_target_: unrolled.core.FilterBank, count: 2}
