"""The blur of the part where the best one does worst: a thing that moved, or lies nearer."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared, span
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene

_SIDE = 288


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, leader, work = scene.tools.night, standing.leader, scene.work
    if night is None or leader.hearing is None or scene.wishes.region:
        return
    gain, (left, top, width, height) = min(
        zip(leader.hearing.gains, leader.hearing.places, strict=True)
    )
    if len(leader.hearing.places) == 1 or gain > MARGINS.sure:
        return
    window = window_of(standing.best_kernel.blur)
    if scene.may_grow:
        size = max(35, odd(1.3 * span(standing.best_kernel.kernel) + 10))
        window = (min(size, largest_window(work.shape)),) * 2
    part = work.around(top + height // 2, left + width // 2, max(_SIDE, 4 * max(window)))
    kernel = cleared(starts.night_kernel(part, night, window))
    yield Candidate(Source.ELSEWHERE, Kernel(kernel), leader.gamma, night)
