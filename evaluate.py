"""Score methods on a test set. See docs/evaluation.md."""

from unrolled.startup import evaluate

if __name__ == "__main__":
    evaluate()
