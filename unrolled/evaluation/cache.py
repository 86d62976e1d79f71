"""Results on disk, named by a digest of their inputs, and checked against the code that ran."""

import hashlib
import json
import os
import sys
import sysconfig
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from torch import Tensor, nn

from unrolled.atomic import write_text
from unrolled.paths import CHECKPOINTS, CONFIGS, GROUPS, is_known, is_shipped

_INSTALLED = tuple({sysconfig.get_path(part) for part in ("stdlib", "purelib", "platlib")})
_STARTED = time.time()


def digest(*parts: Any) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, Tensor):
            hasher.update(f"{part.shape}{part.dtype}".encode())
            part = part.detach().cpu().double().numpy().tobytes()
        content = part if isinstance(part, bytes) else ascii(part).encode()
        hasher.update(len(content).to_bytes(8, "little") + content)
    return hasher.hexdigest()


@cache
def shipped_digest() -> str:
    """Of the models that a method may call by name."""
    groups = (CONFIGS / group for group in GROUPS)
    paths = [
        *CHECKPOINTS.glob("*.pt"),
        *(path for group in groups for path in group.glob("*.yaml")),
    ]
    return digest(*(path.read_bytes() for path in sorted(paths)))


def module_digest(module: nn.Module) -> str:
    """Of its classes, their arguments and its values. If those may not tell all, it is unique."""
    night = getattr(module, "night", None)
    if not all(map(is_known, module.modules())) or not (night is None or is_shipped(night)):
        return uuid4().hex
    parts = [(type(part), getattr(part, "built_with", None)) for part in module.modules()]
    return digest(parts, *module.state_dict().values())


@cache
def _stamp(path: str) -> str | None:
    """None for a file that changed while we ran, since the code in memory may be the old."""
    try:
        status = os.stat(path)
        if status.st_mtime > _STARTED:
            return None
        if path.startswith(_INSTALLED):
            return f"{status.st_size} {status.st_mtime_ns}"
        return digest(Path(path).read_bytes())
    except OSError:
        return "absent"


def _loaded_code() -> dict[str, str | None]:
    """Every source file that has been imported, by anything, at any depth."""
    paths = (vars(m).get("__file__") for m in list(sys.modules.values()) if hasattr(m, "__dict__"))
    # Torch writes modules of its own to a temporary folder in each run.
    return {p: _stamp(p) for p in paths if isinstance(p, str) and "_remote_module" not in p}


class Cache:
    """With no folder, nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self.folder, self.is_current = folder, dict[str, bool]()

    def _is_current(self, listing: Path) -> bool:
        if listing.name not in self.is_current:
            stamps = json.loads(listing.read_text(encoding="utf-8"))
            self.is_current[listing.name] = all(s and _stamp(p) == s for p, s in stamps.items())
        return self.is_current[listing.name]

    def fetch(self, key: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        if self.folder is None:
            return compute()
        path = self.folder / key[:2] / f"{key}.json"
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            if self._is_current(self.folder / "code" / stored["code"]):
                return dict(stored["record"])
        except (OSError, ValueError, TypeError, KeyError):
            pass
        # The listing is taken afterwards, so that it holds what was imported on the way.
        record, code = compute(), json.dumps(_loaded_code(), sort_keys=True)
        listing = self.folder / "code" / f"{digest(code)}.json"
        if not listing.is_file():
            write_text(listing, code)
        write_text(path, json.dumps({"code": listing.name, "record": record}))
        return record
