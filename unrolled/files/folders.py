"""Which files in a folder are photographs."""

from collections.abc import Collection
from pathlib import Path

from unrolled.files.photo import FORMATS


def list_files(folder: Path, *, deep: bool, suffixes: Collection[str] = FORMATS) -> list[Path]:
    """In name order, without hidden files such as the ``._`` copies that macOS leaves."""
    return sorted(
        path
        for path in (folder.rglob("*") if deep else folder.iterdir())
        if path.suffix.lower() in suffixes
        and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    )
