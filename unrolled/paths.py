"""Where the shipped configs and weights are: inside a wheel, or at the top of a checkout."""

import os
from collections.abc import Iterable
from pathlib import Path, PurePath

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "configs").is_dir() else PACKAGE.parent
CONFIGS = _ROOT / "configs"
CHECKPOINTS = _ROOT / "checkpoints"


def shipped_names(group: str) -> list[str]:
    """The names in ``method`` or ``non_blind``."""
    return sorted(path.stem for path in (CONFIGS / group).glob("*.yaml"))


def is_shipped(name: object) -> bool:
    return any(name in shipped_names(group) for group in ("method", "non_blind", "helper"))


def as_seen_from_here(path: Path) -> str:
    """Short if it lies in the working folder, and otherwise whole."""
    here = Path(os.getcwd()).resolve()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def endings(paths: Iterable[str], least: int = 1) -> dict[str, str]:
    """For each path, as little of its end as tells it from the others."""
    parts = {path: PurePath(path).parts for path in paths}
    found = {}
    for path, own in parts.items():
        others = [other for other in parts.values() if other != own]
        lengths = (n for n in range(least, len(own)) if all(own[-n:] != o[-n:] for o in others))
        found[path] = "/".join(own[-next(lengths, len(own)) :]).lstrip("/\\")
    return found
