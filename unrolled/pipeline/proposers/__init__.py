"""The ways to find a blur. Each sees the standing so far, and yields what the picture calls for."""

from collections.abc import Callable, Iterator

from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.proposers import (
    curve,
    elsewhere,
    field,
    light,
    long_trail,
    marked_trail,
    night,
    plain,
    trail,
    wider,
)
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

Proposer = Callable[[Scene, Standing], Iterator[Candidate]]
PROPOSERS: list[Proposer] = [
    plain.propose,
    night.propose,
    trail.propose,
    curve.propose,
    marked_trail.propose,
    long_trail.propose,
    wider.propose,
    elsewhere.propose,
    light.propose,
    field.propose,
]
