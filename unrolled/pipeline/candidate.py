"""A blur that might explain the picture."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from torch import Tensor

from unrolled.core import Solver
from unrolled.physics.blur import Blur


class Source(StrEnum):
    """The sources that the margins single out. Any other text is a source too."""

    GIVEN = "given"
    PLAIN = "plain"
    NIGHT = "night"
    CURVE = "curve read again"
    MARKED_TRAIL = "marked trail"
    LONG_TRAIL = "long trail"
    STRAY_TRAIL = "stray trail"
    LIGHT = "refined in light"
    FIELD = "field"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, eq=False)
class Candidate:
    source: str
    """How it was found."""
    blur: Blur = field(repr=False)
    """``unrolled.deconvolve`` takes it, and ``blur.centre()`` is the kernel in the middle."""
    gamma: float
    solver: Solver = field(repr=False)
    gain: float = math.nan
    """In dB, as the judge expects it. Proposers leave it out."""
    reads_curve: bool = field(default=False, repr=False)
    """Whether the judge's helpers should read the tone curve with it, in place of ``gamma``."""
    in_light: bool = field(default=False, repr=False)
    """Whether its solver was shown the linearised picture."""
    agreement: float = field(default=0.0, repr=False)
    """With the path that another solver found, from 0 to 1."""
    roll: float = field(default=0.0, repr=False)
    """Its standard deviation, in pixels at a corner."""
    parent: "Candidate | None" = field(default=None, repr=False)
    """The one kernel from which a field grew."""
    path: Tensor = field(default_factory=Tensor, repr=False)
    """Its one kernel, or its parent's, without the haze that a large window gathers."""

    @property
    def follows_trail(self) -> bool:
        """A picture with long light trails misleads both the solvers and the judge."""
        return (self.parent or self).source in (Source.LONG_TRAIL, Source.MARKED_TRAIL)
