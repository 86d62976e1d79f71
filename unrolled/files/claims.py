"""Which files may be written, known before the work begins."""

import os
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from unrolled.atomic import check_writable
from unrolled.errors import UnrolledError


def identity_of(path: Path) -> object:
    """Equal for two names of one file, links included."""
    resolved = os.path.realpath(path)  # Also through folders that do not exist yet.
    with suppress(OSError):
        if (status := os.stat(resolved)).st_ino:  # It is zero on some network drives.
            return status.st_dev, status.st_ino
    return os.path.normcase(resolved)


class Claims:
    """Gives each output to one writer, and none to a file that is being read."""

    def __init__(self, inputs: Iterable[Path], force: bool) -> None:
        self.inputs, self.force = set(map(identity_of, inputs)), force
        self.taken: set[object] = set()

    def claim(self, path: Path) -> None:
        identity = identity_of(path)
        if identity in self.inputs:
            raise UnrolledError(
                f"{path} is an input, and is never overwritten; choose another name"
            )
        if isinstance(identity, str):  # Most disks take two such names for one.
            identity = unicodedata.normalize("NFC", identity).casefold()
        if identity in self.taken:
            raise UnrolledError(f"two results would be written to {path}; give them other names")
        place = Path(os.path.realpath(path.parent), path.name)
        if os.path.isdir(place):
            raise UnrolledError(f"{path} is a folder; name a file")
        if os.path.lexists(place) and not self.force:
            raise UnrolledError(f"{path} exists; --force, or overwrite=True in Python, replaces it")
        check_writable(path.parent)
        self.taken.add(identity)
