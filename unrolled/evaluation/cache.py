"""Results on disk, named by a digest of everything that went into them."""

import hashlib
import inspect
import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from unrolled.atomic import write_text
from unrolled.paths import PACKAGE


def digest(*parts: Any) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, Tensor):
            hasher.update(f"{part.shape}{part.dtype}".encode())
            part = part.detach().cpu().numpy().tobytes()
        content = part if isinstance(part, bytes) else repr(part).encode()
        hasher.update(len(content).to_bytes(8, "little") + content)
    return hasher.hexdigest()


@cache
def code_digest(*patterns: str) -> str:
    """Of the package's source files that match, so that editing them empties the cache."""
    paths = sorted(path for pattern in patterns for path in PACKAGE.glob(pattern))
    return digest(torch.__version__, *(path.read_bytes() for path in paths))


def module_digest(module: nn.Module) -> str:
    """Of a loaded module's config, its values, and the source of every class in it."""
    sources = sorted({inspect.getsourcefile(type(part)) or "" for part in module.modules()} - {""})
    return digest(
        [getattr(part, "built_with", None) for part in module.modules()],
        *module.state_dict().values(),
        *(Path(source).read_bytes() for source in sources),
        code_digest("ops/*.py", "core/*.py"),
    )


class Cache:
    """With no folder, nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder

    def fetch(self, key: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        if self.folder is None:
            return compute()
        path = self.folder / key[:2] / f"{key}.json"
        try:
            return dict(json.loads(path.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            record = compute()
        write_text(path, json.dumps(record))
        return record
