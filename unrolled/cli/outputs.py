"""Which file each result goes to, and which files must not be touched."""

import os
from collections.abc import Iterable
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files

_MARK = "_sharp"


def _beside(photo: Path) -> Path:
    return photo.parent / f"{photo.stem}{_MARK}{photo.suffix}"


def _identity(path: Path) -> object:
    """Equal for two names of one file, links and case-blind disks included."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def find_photos(names: list[Path]) -> list[Path]:
    """A folder gives its photographs, but not the results of an earlier run on it."""
    photos: dict[object, Path] = {}
    for name in names:
        found = list_files(name, deep=False) if os.path.isdir(name) else [name]
        results = set(map(_beside, found))
        for photo in found:
            if photo not in results:
                photos.setdefault(_identity(photo), photo)
    if not photos:
        raise UnrolledError(f"there are no photographs in {', '.join(map(str, names))}")
    return list(photos.values())


def destinations(names: list[Path], photos: list[Path], output: str | None) -> list[Path]:
    if output is None:
        return [_beside(photo) for photo in photos]
    target = Path(output)
    several = len(photos) > 1 or os.path.isdir(names[0])
    if not (
        several or os.path.isdir(target) or output.endswith(("/", os.sep)) or not target.suffix
    ):
        return [target]
    if os.path.isfile(target):
        raise UnrolledError(f"{target} is a file, but these results need a folder")
    return [target / _beside(photo).name for photo in photos]


class Claims:
    """Gives each output to one writer, and none to a file that is being read."""

    def __init__(self, inputs: Iterable[Path], force: bool) -> None:
        self.inputs, self.force = set(map(_identity, inputs)), force
        self.taken: set[object] = set()

    def claim(self, path: Path) -> None:
        identity = _identity(path)
        if identity in self.inputs:
            raise UnrolledError(
                f"{path} is an input, and is never overwritten; choose another name"
            )
        if identity in self.taken:
            raise UnrolledError(f"two results would be written to {path}; give them other names")
        if os.path.isdir(path):
            raise UnrolledError(f"{path} is a folder; name a file")
        if os.path.lexists(path) and not self.force:
            raise UnrolledError(f"{path} exists; use --force to replace it")
        self.taken.add(identity)
