# iterationwise before any training.
defaults: [iterationwise, _self_]
