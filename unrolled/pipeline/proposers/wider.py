"""A wider window, when the best kernel is in doubt."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene

WIDER = "wider window"
_LARGEST_WIDENED = 55


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, size = scene.tools.night, max(window_of(standing.leader.blur))
    if night is None or not (scene.may_grow and standing.is_in_doubt):
        return
    # Never a smaller window: the judge would prefer the milder kernel that it gives.
    other = min(largest_window(scene.work.shape), odd(1.8 * size))
    if size <= _LARGEST_WIDENED and other > size:
        evidence = scene.work.evidence(night.region_side, other)
        kernel = starts.night_kernel(evidence, night, (other, other))
        yield Candidate(WIDER, Kernel(kernel), standing.leader.gamma, night)
