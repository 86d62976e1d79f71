"""The ways to find a blur. Each sees the standing so far, and yields what the picture calls for."""

from collections.abc import Callable, Iterable

from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.proposers import (
    curve,
    elsewhere,
    field,
    grain,
    lens,
    marked_trail,
    night,
    plain,
    refined,
    streak,
    trail,
    unsparing,
    wary,
    window,
)
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

Proposer = Callable[[Scene, Standing], Iterable[Candidate]]
PROPOSERS: list[Proposer] = [
    plain.propose,
    night.propose,
    unsparing.propose,
    wary.propose,
    streak.propose,
    lens.propose,
    marked_trail.propose,
    trail.propose,
    window.propose,
    unsparing.propose,  # Each better kernel tests the sharp parts afresh.
    curve.propose,
    refined.propose,
    field.propose,
    curve.propose,  # One kernel's misfit can pass for the wrong curve's.
    elsewhere.propose,
    unsparing.propose,
    grain.propose,
]
