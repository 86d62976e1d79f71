# @package _global_
defaults:
  - classic
  - override /method: two-phase-learned

training:
  corrections: ["*.correction", "*.usefulness_factor", refinement]
  correction_learning_rate: 0.055
