"""Writing a file so that it is either whole or absent."""

import os
import secrets
from pathlib import Path

from unrolled.errors import UnrolledError

_unfinished: set[Path] = set()


def write_bytes(
    path: Path, content: bytes, *, overwrite: bool = True, like: Path | None = None
) -> None:
    """Codecs write to memory first, since some take no notice of a full disk.

    Without ``overwrite``, a file that has appeared meanwhile is left as it is. No one may read
    the new file who may not read ``like``, or the one that it replaces.
    """
    path = Path(os.path.realpath(path.parent), path.name)
    temporary = path.parent / f".{secrets.token_hex(6)}.part"
    ours = {temporary}
    _unfinished.add(temporary)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("xb") as file:
                _restrict(temporary, [p for p in (like, path) if p and p.exists()])
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if not overwrite:
                path.touch(exist_ok=False)
                ours.add(path)
                _unfinished.add(path)
            temporary.replace(path)
        except BaseException:
            for unfinished in ours:
                unfinished.unlink(missing_ok=True)
            raise
    except OSError as error:
        raise UnrolledError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        _unfinished.difference_update(ours)


def _restrict(path: Path, models: list[Path]) -> None:
    status = path.stat()
    mode = status.st_mode
    for model in map(Path.stat, models):
        allowed = model.st_mode | 0o600
        if model.st_gid != status.st_gid:  # Another group has only the rights of anyone.
            allowed = allowed & ~0o070 | (allowed & 0o007) << 3
        mode &= allowed
    if mode != status.st_mode:  # A memory card has no permissions, and may refuse any change.
        path.chmod(mode)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def remove_unfinished() -> None:
    """For a process that is about to end without unwinding."""
    for path in list(_unfinished):
        path.unlink(missing_ok=True)


def check_writable(folder: Path) -> None:
    """Whether files can be made there, once any missing folders are."""
    whole = Path(os.path.realpath(folder))
    nearest = next(path for path in (whole, *whole.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise UnrolledError(f"cannot write in {folder}: {nearest.name} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise UnrolledError(f"cannot write in {folder}: it is read-only")
