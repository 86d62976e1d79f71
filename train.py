"""Train a solver or a final deconvolution. See docs/training.md."""

from unrolled.training.run import main

if __name__ == "__main__":
    main()
