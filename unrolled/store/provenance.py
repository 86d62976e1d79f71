"""How a model was made, told without its maker's folders."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

from unrolled.paths import is_shipped

_PATH_KEY = re.compile(r"(.*[._])?(root|kernels|output|init|init_network|dir|dirpath|path)")


def is_path(key: str, value: Any) -> bool:
    if value in (None, "null") or is_shipped(value):
        return False
    return bool(_PATH_KEY.fullmatch(key) or re.search(r"[/\\]", str(value)))


def key_of(word: str) -> str:
    return word.partition("=")[0].lstrip("+~")


def public_command(words: Iterable[str]) -> str:
    """With PATH for each path, since a model is often published."""
    shown = []
    for word in words:
        key, is_override, value = word.partition("=")
        is_private = is_path(key_of(word), value if is_override else word)
        shown.append((f"{key}=PATH" if is_override else "PATH") if is_private else word)
    return shlex.join(shown)


def public_provenance(provenance: Any) -> Any:
    """Earlier releases recorded paths as they were typed."""
    if isinstance(provenance, dict):
        return {key: public_provenance(item) for key, item in provenance.items()}
    if isinstance(provenance, list):
        return [public_provenance(item) for item in provenance]
    try:
        return (
            public_command(shlex.split(provenance)) if isinstance(provenance, str) else provenance
        )
    except ValueError:  # Not a command, but someone's own remark.
        return provenance
