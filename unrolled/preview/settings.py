"""What the page's controls say, and the command that says the same."""

import os
import shlex
import subprocess
from dataclasses import asdict, dataclass
from typing import Any

from unrolled.pipeline.wishes import Region


@dataclass(frozen=True)
class Settings:
    """Each has the name of the command's flag, and its default."""

    method: str = "default"
    device: str = "cpu"
    gamma: float | None = None
    blur: str = "auto"
    kernel_size: int | None = None
    always: bool = False
    region: Region | None = None
    trail: Region | None = None
    candidate: int = 0
    strength: float = 1.0

    def for_analysis(self) -> dict[str, Any]:
        return {key: v for key, v in asdict(self).items() if key not in ("candidate", "strength")}

    def command(self, *names: str) -> str:
        words, usual = ["unrolled", "merge" if names[1:] else "deblur"], Settings()
        words += [f"./{name}" if name.startswith("-") else name for name in names]
        for key, value in asdict(self).items():
            if value != getattr(usual, key):
                text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
                words += [f"--{key.replace('_', '-')}", *[text] * (value is not True)]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
