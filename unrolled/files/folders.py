"""Which files in a folder are photographs."""

from collections.abc import Collection, Iterator
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.photo import PHOTO_SUFFIXES


def _visible(folder: Path, deep: bool, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Linked folders are followed, unless they lead back to one on the way here."""
    above |= {folder.resolve()}
    for path in folder.iterdir():
        if path.name.startswith("."):
            continue
        if path.is_file():
            yield path
        elif deep and path.is_dir() and path.resolve() not in above:
            yield from _visible(path, deep, above)


def list_files(
    folder: Path, *, deep: bool, suffixes: Collection[str] = PHOTO_SUFFIXES
) -> list[Path]:
    """In name order, without hidden files such as the ``._`` copies that macOS leaves."""
    if deep and not folder.is_dir():  # The caller can better say what it looked for.
        return []
    try:
        return sorted(path for path in _visible(folder, deep) if path.suffix.lower() in suffixes)
    except OSError as error:
        raise UnrolledError(f"cannot read {error.filename}: {error.strerror}") from error
