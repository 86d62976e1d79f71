"""The blur without all that may be sharp. One sharp edge can make a solver find no blur at all."""

from collections.abc import Iterator
from dataclasses import replace

from unrolled.physics.blur import Kernel
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import View

_LEAST_WINDOW = 35  # The sharp edges may have made the first window too small.
_FEWEST, _MOST = 0.003, 0.85


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, frame = scene.tools.night, scene.shaken.frame
    if night is None or scene.wishes.region or not scene.spares or not standing.is_in_doubt:
        return
    suspects = scene.survey.suspects().to(frame.pixels.device)
    known = suspects & False if frame.left_out is None else frame.left_out
    if (suspects & ~known).float().mean() < _FEWEST or suspects.float().mean() > _MOST:
        return
    view = View(replace(frame, left_out=suspects | known)).reduced(scene.scale.reduction)
    size = min(scene.scale.window)
    if scene.may_grow:
        size = min(max(_LEAST_WINDOW, size), largest_window(view.shape))
    kernel = starts.quick_night_kernel(view, night, size)
    yield Candidate(Source.WARY, Kernel(cleared(kernel)), scene.wishes.gamma, night)
