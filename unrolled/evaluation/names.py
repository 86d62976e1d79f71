"""What a report calls things. It is often published, so it holds no one's folders."""

import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePath

from unrolled.paths import shortest_ending


def _parts(name: str) -> tuple[str, ...]:
    path = PurePath(name)
    if path.suffix not in (".pt", ".ckpt", ".yaml", ".yml", ".json") and not path.is_absolute():
        return (name,)
    home = Path.home()
    path = path.relative_to(home if path.is_relative_to(home) else path.anchor)
    if path.stem in ("weights", "schedules", "best", "last") and path.parent.name:
        return (*path.parts[:-2], path.parent.name + f" ({path.stem})" * (path.stem != "weights"))
    return (*path.parts[:-1], path.stem)


def labels_of(names: Iterable[str]) -> dict[str, str]:
    """For each name or path, as much of its end as tells it from the others."""
    parts, labels = {name: _parts(name) for name in names}, {}
    for name, own in parts.items():
        end = shortest_ending(own, [other for key, other in parts.items() if key != name])
        labels[name] = "/".join(end) if end else Path(name).name
    return labels


def label_of(name: str) -> str:
    return labels_of([name])[name]


def without_folders(message: str, given: Iterable[str]) -> str:
    """Each path that was given keeps only its last part."""
    paths = [*given, os.getcwd()]
    forms = {form: Path(p).resolve().name for p in paths for form in (Path(p), Path(p).resolve())}
    forms[Path.home()] = "~"
    for form in sorted(forms, key=lambda form: -len(str(form))):
        if len(form.parts) > 1:
            message = message.replace(str(form), forms[form])
    return re.sub(r"(?<![\w.~/])/(?:[^\s/'\"]+/)+", "", message)
