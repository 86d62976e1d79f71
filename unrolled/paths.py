"""Where the shipped configs and weights are: inside a wheel, or at the top of a checkout."""

import os
from collections.abc import Collection
from pathlib import Path

Parts = tuple[str, ...]
PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "configs").is_dir() else PACKAGE.parent
CONFIGS = _ROOT / "configs"
CHECKPOINTS = _ROOT / "checkpoints"


GROUPS = ("method", "non_blind", "merger", "helper")
"""The folders of configs that are models."""


def shipped_names(group: str) -> list[str]:
    """The names in ``method`` or ``non_blind``."""
    return sorted(path.stem for path in (CONFIGS / group).glob("*.yaml"))


def is_shipped(name: object) -> bool:
    return any(name in shipped_names(group) for group in GROUPS)


def is_known(code: object) -> bool:
    """Whether it is ours or torch's. Other code may read what we cannot see."""
    return str(getattr(code, "__module__", "")).startswith(("unrolled.", "torch."))


def as_seen_from_here(path: Path) -> str:
    """Short if it lies in the working folder, and otherwise whole."""
    here = Path(os.getcwd()).resolve()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def shortest_ending(own: Parts, others: Collection[Parts]) -> Parts | None:
    """As few of its last parts as tell it from the others, if any do."""
    ends = (own[-n:] for n in range(1, len(own) + 1))
    return next((end for end in ends if all(o[-len(end) :] != end for o in others)), None)
