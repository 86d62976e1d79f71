"""Other windows, while the best kernel is in doubt. A wide one is tried on a reduced picture."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared, span
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window
from unrolled.pipeline.scene.scene import Scene

_WINDOWS = (25, 45, 81, 141, 241)
_NEAR = 1.3


def _others(first: int, largest: int) -> list[int]:
    """The three next smaller, and the next larger."""
    smaller = [size for size in _WINDOWS if _NEAR * size < first]
    larger = [min(size, largest) for size in _WINDOWS if min(size, largest) > _NEAR * first]
    return smaller[-3:] + larger[:1]


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, first = scene.tools.night, max(window_of(standing.tried[0].blur))
    if night is None or not scene.may_grow:
        return
    for size in _others(first, largest_window(scene.work.shape)):
        is_roomy = 1.2 * span(standing.leader.kernel) < size < first / 2
        if standing.is_in_doubt or is_roomy:
            kernel = cleared(starts.quick_night_kernel(scene.work, night, size))
            yield Candidate(Source.WINDOW, Kernel(kernel), scene.wishes.gamma, night)
