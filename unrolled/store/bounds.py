"""How much memory and time a model file may ask for. See docs/formats.md."""

import math
from typing import Any

from unrolled.errors import UnrolledError

MOST_BYTES = 500_000_000
MOST_TEXT_BYTES = 2_000_000
_MOST_ENTRIES = 100_000
_MOST_MODULES = 500
_MOST_WORK = 20_000
_LOOPS = ("iterations", "refinements", "rounds", "steps", "shocks")
_RANGES = dict.fromkeys(_LOOPS, (0, 1000)) | {
    "corrections": (0, 1000),
    "levels": (1, 64),
    "round_length": (1, 1000),
    "width": (1, 256),
    "extra_outputs": (0, 64),
    "poses": (1, 512),
    "patches": (1, 64),
    "count": (2, 32),
    "components": (1, 512),
    "guide_width": (1, 256),
    "ratio": (1.05, 8),
    "smallest_kernel": (1, 301),
    "region_side": (16, 4096),
}
_PARTS = ("stage", "step", "image_step", "kernel_step", "shrink", "prior", "deconvolver")
_SCHEDULES = ("PerIteration", "Geometric", "Adaptive", "Constant")


def check_extent(document: Any) -> None:
    """A few lines that refer to each other can stand for billions of entries."""
    pending = [document]
    for _ in range(_MOST_ENTRIES):
        if not pending:
            return
        node = pending.pop()
        if isinstance(node, dict | list | tuple):
            pending.extend(node.values() if isinstance(node, dict) else node)
    raise UnrolledError(f"it holds over {_MOST_ENTRIES:,} entries")


def _count_modules(config: Any, work: float) -> int:
    if isinstance(config, list | tuple):
        return sum(_count_modules(item, work) for item in config)
    if not isinstance(config, dict):
        return 0
    for key in _PARTS:
        if key in config and not isinstance(config[key], dict):
            raise UnrolledError(f"'{key}' must be a module, with a _target_")
    for key, (low, high) in _RANGES.items():
        given = config.get(key)
        if given is None or isinstance(given, dict):
            continue
        if key == "ratio" and given == 1 and config.get("levels"):  # A single scale.
            continue
        values = given if isinstance(given, list | tuple) else [given]
        kinds = (int, float) if key in ("ratio", "smallest_kernel") else (int,)
        least = 1 if key in ("iterations", "rounds") else low
        if not values or not all(type(v) in kinds and least <= v <= high for v in values):
            whole = "" if float in kinds else "whole "
            raise UnrolledError(f"'{key}' must be a {whole}number from {least} to {high}")
        if key in _LOOPS and not str(config.get("_target_")).endswith(_SCHEDULES):
            work *= max(1, *values)
    if work > _MOST_WORK or math.isnan(work):
        raise UnrolledError(f"its loops multiply to over {_MOST_WORK:,} rounds for one level")
    return 1 + sum(_count_modules(item, work) for item in config.values())


def check_bounds(config: Any) -> None:
    check_extent(config)
    if _count_modules(config, 1) > _MOST_MODULES:
        raise UnrolledError(f"it has over {_MOST_MODULES} parts")
