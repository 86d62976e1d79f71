"""``unrolled methods``."""

import re
from argparse import Namespace

from unrolled.paths import CONFIGS, shipped_names

_HEADINGS = {
    "method": "Kernel estimators (--method)",
    "non_blind": "Final deconvolutions (--non-blind)",
}
# The papers' printed forms and ablations, which are for study and not for photographs.
_PAPERS = "iterationwise|bi-l0-l2|two-phase|fused-l0-l1|l1-l2"
_STUDY = re.compile(rf"({_PAPERS})-(?!learned|filters).*")


def everyday_methods() -> list[str]:
    return [name for name in shipped_names("method") if not _STUDY.fullmatch(name)]


def run(arguments: Namespace) -> int:
    for group, heading in _HEADINGS.items():
        print(heading)
        for name in shipped_names(group):
            if _STUDY.fullmatch(name) and not arguments.all:
                continue
            # A config's first line is a comment that says what it is.
            summary = (CONFIGS / group / f"{name}.yaml").read_text("utf-8").splitlines()[0]
            print(f"  {name:<27} {summary.lstrip('# ')}")
    if not arguments.all:
        print("--all adds the papers' printed forms and ablations.")
    return 0
