"""Which files in a folder are photographs."""

from collections.abc import Collection
from pathlib import Path

from unrolled.errors import UnrolledError
from unrolled.files.photo import PHOTO_SUFFIXES


def list_files(
    folder: Path, *, deep: bool, suffixes: Collection[str] = PHOTO_SUFFIXES
) -> list[Path]:
    """In name order, without hidden files such as the ``._`` copies that macOS leaves."""
    try:
        return sorted(
            path
            for path in (folder.rglob("*") if deep else folder.iterdir())
            if path.suffix.lower() in suffixes
            and path.is_file()
            and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        )
    except OSError as error:
        raise UnrolledError(f"cannot read {folder}: {error.strerror}") from error
