"""The models that work on a picture, and what the user asked of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from torch import nn

from unrolled.core import Solver
from unrolled.core.judge import Judge

Region = tuple[int, int, int, int]
"""x, y, width, height."""
Report = Callable[[str, float], None]
"""Is told what is being done, and the share of that which is finished."""


@dataclass(frozen=True)
class Toolkit:
    deconvolver: nn.Module
    judge: Judge
    probe: nn.Module
    """The deconvolution whose results the judge was taught on."""
    tie: nn.Module
    tone: nn.Module
    solver: Solver
    night: Solver | None = None


@dataclass(frozen=True)
class Wishes:
    """The arguments of ``unrolled.deblur``."""

    kernel_size: Any = None
    region: Region | None = None
    gamma: float | None = None
    blur: str = "auto"
    strength: float = 1.0
    always: bool = False
    progress: Report = lambda task, share: None
