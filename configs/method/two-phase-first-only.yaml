# two-phase without its second phase.
defaults: [two-phase, _self_]

refinements: 0
