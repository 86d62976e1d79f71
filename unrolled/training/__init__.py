"""Training by backprop on synthetic blur."""
