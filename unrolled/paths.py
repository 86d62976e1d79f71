"""Where the shipped configs and weights are: inside a wheel, or at the top of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "configs").is_dir() else PACKAGE.parent
CONFIGS = _ROOT / "configs"
CHECKPOINTS = _ROOT / "checkpoints"


def shipped_names(group: str) -> list[str]:
    """The names in ``method`` or ``non_blind``."""
    return sorted(path.stem for path in (CONFIGS / group).glob("*.yaml"))
