# two-phase with edges chosen by their strength alone.
defaults: [two-phase, _self_]

stage:
  image_step:
    usefulness_factor: {start: 0.0}
