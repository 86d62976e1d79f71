"""Writing a file so that it is either whole or absent."""

import os
import secrets
from pathlib import Path

from unrolled.errors import UnrolledError


def write_bytes(path: Path, content: bytes, *, overwrite: bool = True) -> None:
    """Codecs write to memory first, since some take no notice of a full disk.

    Without ``overwrite``, a file that has appeared meanwhile is left as it is.
    """
    path = Path(os.path.realpath(path.parent), path.name)
    temporary = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if overwrite:
                temporary.replace(path)
            else:
                _move_if_absent(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise UnrolledError(f"cannot write {path}: {error.strerror or error}") from error


def _move_if_absent(temporary: Path, path: Path) -> None:
    try:
        os.link(temporary, path)
    except FileExistsError:
        raise
    except OSError:  # A memory card has no links, so the name is taken first.
        path.touch(exist_ok=False)
        temporary.replace(path)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))
