# iterationwise with only its tables of (lambda, p) learned, as in the paper.
defaults: [iterationwise, _self_]

learn: [stage.image_step.shrink, stage.image_step.weight, "*.start", "*_power"]
