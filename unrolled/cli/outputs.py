"""Which file each result goes to."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.claims import identity_of
from unrolled.files.photo import PHOTO_SUFFIXES, RAW_SUFFIXES
from unrolled.files.reading import format_of

_MARK, MERGED_MARK = "_sharp", "_merged"
_OTHER_PICTURES = {".exr", ".gif", ".hdr", ".j2k", ".jp2", ".jxl", ".jxr", ".pgm", ".pnm", ".ppm"}
_OTHER_PICTURES |= {".psd", ".qoi", ".tga", ".x3f", ".xcf"}


def beside(photo: Path, mark: str = _MARK) -> Path:
    suffix = ".tif" if photo.suffix.lower() in RAW_SUFFIXES else photo.suffix
    return photo.parent / f"{photo.stem}{mark}{suffix}"


def _is_picture(path: Path) -> bool:
    """By its content, where its name does not say."""
    if path.suffix.lower() in PHOTO_SUFFIXES | _OTHER_PICTURES:
        return True
    with suppress(OSError), path.open("rb") as file:
        head = file.read(64)
        return b"\0" in head and format_of(head) is not None  # Text may begin as a BMP does.
    return False


def _why_not(path: Path, results: dict[Path, Path]) -> str | None:
    """For a picture, or a folder of them, that a run on its folder does not take."""
    if path.is_dir():
        return "it is a subfolder"
    if path.name.startswith("."):
        return "it is hidden"
    if path in results:
        return f"it is named like the result for {results[path].name}"
    if path.suffix.lower() in _OTHER_PICTURES:
        return "this kind of picture is not read"
    return None if path.suffix.lower() in {"", *PHOTO_SUFFIXES} else "of its ending"


def _candidates(folder: Path, output: str | None) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            is_output = output and identity_of(Path(output)) == identity_of(path)
            is_wanted = not (path.name.startswith(".") or is_output)
        else:
            is_wanted = path.is_file() and not path.name.startswith("._") and _is_picture(path)
        if is_wanted:
            yield path


def find_photos(names: list[Path], output: str | None) -> tuple[list[Path], list[str]]:
    """The photographs to restore, and a line for each other picture in the folders."""
    photos: dict[object, Path] = {}
    passed: dict[Path, str] = {}
    for name in names:
        if not os.path.isdir(name):
            photos.setdefault(identity_of(name), name)
            continue
        found = list(_candidates(name, output))
        results = {
            beside(p, mark): p for p in found if p.is_file() for mark in (_MARK, MERGED_MARK)
        }
        for path in found:
            if reason := _why_not(path, results):
                passed[path] = f"{path}: passed over, because {reason}"
            elif (first := photos.setdefault(identity_of(path), path)).name != path.name:
                passed[path] = f"{path}: passed over, because it is the same file as {first}"
    given = {os.path.abspath(name) for name in names}
    lines = [line for path, line in passed.items() if os.path.abspath(path) not in given]
    if not photos:
        why = "".join(f"; {line}" for line in lines[:1])
        raise UnrolledError(f"there are no photographs in {', '.join(map(str, names))}{why}")
    return list(photos.values()), lines


def _is_folder(output: str) -> bool:
    return os.path.isdir(output) or output.endswith(("/", os.sep)) or not Path(output).suffix


def destinations(names: list[Path], photos: list[Path], output: str | None) -> list[Path]:
    if output is None:
        return [beside(photo) for photo in photos]
    target = Path(output)
    several = len(photos) > 1 or os.path.isdir(names[0])
    if not (several or _is_folder(output)):
        return [target]
    if os.path.isfile(target):
        raise UnrolledError(f"{target} is a file, but these results need a folder")
    return [target / beside(photo).name for photo in photos]


def merged_destination(first: Path, output: str | None) -> Path:
    usual = beside(first, MERGED_MARK)
    if output is None:
        return usual
    return (Path(output) / usual.name) if _is_folder(output) else Path(output)
