"""Which file each result goes to, and which files must not be touched."""

import os
from collections.abc import Iterable
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files
from unrolled.files.photo import RAW_SUFFIXES

_MARK = "_sharp"
_OTHER_PICTURES = {".exr", ".gif", ".hdr", ".j2k", ".jp2", ".jxl", ".jxr", ".pgm", ".pnm", ".ppm"}
_OTHER_PICTURES |= {".psd", ".qoi", ".tga", ".x3f", ".xcf"}


def _beside(photo: Path) -> Path:
    suffix = ".tif" if photo.suffix.lower() in RAW_SUFFIXES else photo.suffix
    return photo.parent / f"{photo.stem}{_MARK}{suffix}"


def _identity(path: Path) -> object:
    """Equal for two names of one file, links and case-blind disks included."""
    resolved = os.path.realpath(path)  # Also through folders that do not exist yet.
    try:
        status = os.stat(resolved)
    except OSError:
        return resolved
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
        unread = "".join(
            f"; {p.name} is of a kind that is not read" for p in passed_over(names)[:1]
        )
        raise UnrolledError(f"there are no photographs in {', '.join(map(str, names))}{unread}")
    return list(photos.values())


def passed_over(names: list[Path]) -> list[Path]:
    """The files in these folders that are pictures, but of a kind that is not read."""
    folders = filter(os.path.isdir, names)
    return [path for f in folders for path in list_files(f, deep=False, suffixes=_OTHER_PICTURES)]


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
        place = Path(os.path.realpath(path.parent), path.name)
        if os.path.isdir(place):
            raise UnrolledError(f"{path} is a folder; name a file")
        if os.path.lexists(place) and not self.force:
            raise UnrolledError(f"{path} exists; use --force to replace it")
        self.taken.add(identity)
