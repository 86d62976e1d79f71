"""The best blur under the other tone curve, unless the tone reader is sure."""

from collections.abc import Iterator

from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

_SURE_ODDS = 3.0


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader = standing.leader
    is_curved, odds = leader.gamma != 1, leader.hearing.tone if leader.hearing else 0
    is_tried = any(one.blur is leader.blur and one.gamma != leader.gamma for one in standing.tried)
    if not is_tried and (odds if is_curved else -odds) < _SURE_ODDS * (1 + standing.is_in_doubt):
        yield leader.varied(Source.CURVE, gamma=1.0 if is_curved else CAMERA_GAMMA)
