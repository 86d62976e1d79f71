"""The best blur under the other tone curve: once in any case, and again if the reader is unsure."""

from collections.abc import Iterator

from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import span
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

_SURE_ODDS = 3.0


def _recurved(one: Candidate) -> Candidate:
    return one.varied(Source.CURVE, gamma=CAMERA_GAMMA if one.gamma == 1 else 1.0)


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader, tried = standing.leader, standing.tried
    is_curved, odds = leader.gamma != 1, leader.hearing.tone if leader.hearing else 0
    if scene.wishes.gamma or any(c.blur is leader.blur and c.gamma != leader.gamma for c in tried):
        return
    is_first = all(one.source != Source.CURVE for one in tried)
    if is_first or (odds if is_curved else -odds) < _SURE_ODDS:
        yield _recurved(leader)
    # Under the wrong curve a long kernel rings, and so loses to a short one that does little.
    is_short = 1.5 * span(leader.kernel) < span(tried[0].kernel)
    if is_first and is_short and standing.leader.gain < MARGINS.sure:
        yield _recurved(tried[0])
