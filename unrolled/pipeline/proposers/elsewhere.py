"""Another region, when the best kernel is in doubt. The best edges may be a moving thing's."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.proposers.wider import WIDER
from unrolled.pipeline.ranking import Standing, rank
from unrolled.pipeline.scene.scene import Scene


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    # A wider window looked at the same edges, so it does not lift the doubt.
    before = rank([one for one in standing.tried if one.source != WIDER])
    night, size, leader = scene.tools.night, max(window_of(before.leader.blur)), standing.leader
    if night is None or not before.is_in_doubt:
        return
    evidence = scene.work.evidence(night.region_side, size, runner_up=True)
    if evidence.shape != scene.work.shape:
        kernel = starts.night_kernel(evidence, night, window_of(leader.blur))
        yield Candidate("another region", Kernel(kernel), leader.gamma, night)
