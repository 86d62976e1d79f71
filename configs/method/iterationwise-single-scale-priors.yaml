# iterationwise-priors at a single scale.
defaults: [iterationwise-single-scale, _self_]

learn: [stage.image_step.shrink, stage.image_step.weight]
