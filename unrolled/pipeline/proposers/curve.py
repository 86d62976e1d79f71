"""The tone curve, read again with a far better kernel. A poor one tells little of it."""

from collections.abc import Iterator

from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader = standing.leader
    if scene.wishes.gamma is None and leader.gain > standing.first.gain + MARGINS.good:
        yield Candidate(Source.CURVE, leader.blur, leader.gamma, leader.solver, reads_curve=True)
