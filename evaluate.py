"""Score methods on a test set. See docs/evaluation.md."""

from unrolled.evaluation.run import main

if __name__ == "__main__":
    main()
