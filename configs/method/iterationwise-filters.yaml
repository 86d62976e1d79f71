# iterationwise with learned filters in place of the two differences.
defaults: [iterationwise, _self_]

blank_start: false # as it was trained
stage:
  image_step:
    filters: {_target_: unrolled.core.FilterBank, count: 4}
  kernel_step:
    filters: {_target_: unrolled.core.FilterBank, count: 2}
