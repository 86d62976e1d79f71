"""The best kernel of each tone curve, refined by the finest stages in that curve's light."""

from collections.abc import Iterator

from unrolled.core import pyramid
from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared, span
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene

_HANDICAP = 0.8  # In dB. The starts fit the stored values, which favours the linear curve.


def _refined(scene: Scene, start: Candidate) -> Candidate:
    solver, window, kernel = scene.tools.solver, window_of(start.blur), start.kernel
    if scene.may_grow:
        window = (min(odd(1.3 * span(kernel) + 10), largest_window(scene.work.shape)),) * 2
        kernel = starts.in_window(kernel, window)
    in_light = start.gamma != 1
    picture, ignored = starts.shown(
        scene.evidence(window), solver, start.gamma if in_light else None
    )
    kernel = solver.refine(pyramid.full_level(picture, window, ignored=ignored), kernel, 1.4)
    return start.varied(
        Source.REFINED, blur=Kernel(cleared(kernel)), solver=solver, in_light=in_light
    )


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    best = standing.best_kernel
    if best.gamma == 1 and best.origin != Source.PLAIN:
        yield _refined(scene, best)
    for one in standing.ranked:
        if one.gamma != 1 and not one.blur.varies and one.gain > best.gain - _HANDICAP:
            yield _refined(scene, one)
            return
