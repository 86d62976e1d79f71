"""What makes a run the run that it is, told without its maker's folders."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from unrolled.store.provenance import is_path, key_of

# These say where and how long a run goes, and not what it is.
_FREE_KEY = re.compile(r"output|threads|trust_code|data\.workers|trainer(\..*)?|hydra\..*")


def _flattened(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def public_settings(config: DictConfig) -> dict[str, Any]:
    pairs = _flattened(OmegaConf.to_container(config, resolve=True))
    return {key: "PATH" if is_path(key, value) else value for key, value in pairs}


def fingerprint(config: DictConfig) -> dict[str, str]:
    """Each setting that shapes the result, as text. A path stands as a short digest."""
    found = {}
    for key, value in _flattened(OmegaConf.to_container(config, resolve=True)):
        if is_path(key, value):
            value = hashlib.sha256(bytes(Path(str(value)).resolve())).hexdigest()[:6]
        if not _FREE_KEY.fullmatch(key):
            found[key] = json.dumps(value)
    return found


def typed_settings(words: Iterable[str]) -> dict[str, str]:
    """The overrides of a command that shape the result."""
    pairs = ((key_of(word), word.partition("=")[2]) for word in words if "=" in word)
    return {key: value for key, value in pairs if not _FREE_KEY.fullmatch(key)}


def differing(first: dict[str, str], second: dict[str, str]) -> list[str]:
    return sorted(key for key in first.keys() | second.keys() if first.get(key) != second.get(key))
