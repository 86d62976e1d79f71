"""Putting a report in its folder without losing one that is there."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

_DRAFT = ".unfinished"


def draft_in(folder: Path) -> Path:
    """Where a run writes until it is whole."""
    return folder / _DRAFT


@contextmanager
def publishing(folder: Path) -> Iterator[Path]:
    """Write into the draft. What it would replace moves to ``earlier/N``, unless it is the same."""
    draft = draft_in(folder)
    yield draft
    old, new = folder / "results.json", draft / "results.json"
    is_repeat = old.is_file() and old.read_bytes() == new.read_bytes()
    earlier = next(path for n in count(1) if not (path := folder / "earlier" / str(n)).exists())
    for item in sorted(draft.iterdir()):
        if (place := folder / item.name).exists() and not (is_repeat and item.is_file()):
            earlier.mkdir(parents=True, exist_ok=True)
            place.rename(earlier / item.name)
        item.replace(place)
    shutil.rmtree(draft)
