"""The best blur under the other tone curve: once in any case, and again if the reader is unsure."""

from collections.abc import Iterator

from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

_SURE_ODDS = 3.0


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader, tried = standing.leader, standing.tried
    is_curved, odds = leader.gamma != 1, leader.hearing.tone if leader.hearing else 0
    if scene.wishes.gamma or any(c.blur is leader.blur and c.gamma != leader.gamma for c in tried):
        return
    is_first = all(one.source != Source.CURVE for one in tried)
    if is_first or (odds if is_curved else -odds) < _SURE_ODDS:
        yield leader.varied(Source.CURVE, gamma=1.0 if is_curved else CAMERA_GAMMA)
