"""A blur that might explain the picture."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from torch import Tensor

from unrolled.core import Solver
from unrolled.physics.blur import Blur
from unrolled.pipeline.wishes import Region


class Source(StrEnum):
    """The sources that the judge knows. Any other text is a source too."""

    PLAIN = "plain"
    NIGHT = "night"
    LENS = "lens"
    TRAIL = "trail"
    WINDOW = "another window"
    CURVE = "the other curve"
    REFINED = "refined"
    FIELD = "field"
    FREE_FIELD = "free field"
    ELSEWHERE = "another region"
    GRAIN = "more grain"
    WARY = "away from sharp edges"
    STREAK = "streak"
    UNSPARING = "nothing spared"

    def __repr__(self) -> str:
        return repr(self.value)


MARKED_TRAIL = f"marked {Source.TRAIL}"


class Hearing(NamedTuple):
    """What the judge was shown of a candidate, and said of each part."""

    reduction: int
    places: list[Region]
    """In the picture on which the blur was measured."""
    gains: list[float]
    clues: Tensor
    agreement: float
    tone: float
    """Log odds of a camera's curve."""
    gain_where_sharp: float = 0.0
    """In the parts that the surveyor finds sharp, if they were restored all the same."""


@dataclass(frozen=True, eq=False)
class Candidate:
    source: str
    """How it was found."""
    blur: Blur = field(repr=False)
    """``unrolled.deconvolve`` takes it, and ``blur.centre()`` is the kernel in the middle."""
    gamma: float | None
    """A proposer may leave it to the tone reader."""
    solver: Solver = field(repr=False)
    gain: float = math.nan
    """In dB, as the judge expects it. Proposers leave it out."""
    least_noise: float = field(default=0.0, repr=False)
    """The deconvolution allows for this much, if it measures less."""
    spares: bool = field(default=True, repr=False)
    """Whether the parts that the surveyor finds sharp are left out."""
    in_light: bool = field(default=False, repr=False)
    """Whether its solver was shown the linearised picture."""
    vote: float = field(default=0.0, repr=False)
    """For a light trail, how well other lamps repeat it."""
    roll: float = field(default=0.0, repr=False)
    """Its standard deviation, in pixels at a corner."""
    parent: "Candidate | None" = field(default=None, repr=False)
    hearing: Hearing | None = field(default=None, repr=False)

    def varied(self, source: str, **changes: Any) -> "Candidate":
        return replace(self, source=source, parent=self, gain=math.nan, hearing=None, **changes)

    @property
    def origin(self) -> str:
        """The source of the first of its line."""
        return self.source if self.parent is None else self.parent.origin

    @property
    def worst_gain(self) -> float:
        """Of the parts that were judged."""
        return min(self.hearing.gains) if self.hearing else self.gain

    @property
    def curve(self) -> float:
        return self.gamma or 1.0

    @property
    def kernel(self) -> Tensor:
        """The one in the middle, as a batch."""
        return self.blur.centre()[None, None]
