"""Train a solver or a final deconvolution. See docs/training.md."""

from unrolled.startup import train

if __name__ == "__main__":
    train()
