"""``unrolled methods``."""

from argparse import Namespace

from unrolled.paths import CONFIGS, shipped_names

_HEADINGS = {
    "method": "Kernel estimators (--method)",
    "non_blind": "Final deconvolutions (--non-blind)",
}


def run(arguments: Namespace) -> int:
    for group, heading in _HEADINGS.items():
        print(heading)
        for name in shipped_names(group):
            # A config's first line is a comment that says what it is.
            summary = (CONFIGS / group / f"{name}.yaml").read_text("utf-8").splitlines()[0]
            print(f"  {name:<27} {summary.lstrip('# ')}")
    return 0
