"""The best kernel, refined by the finest stages; in linear light, if there is a tone curve."""

from collections.abc import Iterator

from unrolled.core import pyramid
from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared, span
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    best, solver = standing.best_kernel, scene.tools.solver
    if best.gamma == 1 and best.origin == Source.PLAIN:
        return
    window, kernel = window_of(best.blur), best.kernel
    if scene.may_grow:
        window = (min(odd(1.3 * span(kernel) + 10), largest_window(scene.work.shape)),) * 2
        kernel = starts.in_window(kernel, window)
    in_light = best.gamma != 1
    picture, ignored = starts.shown(
        scene.evidence(window), solver, best.gamma if in_light else None
    )
    kernel = solver.refine(pyramid.full_level(picture, window, ignored=ignored), kernel, 1.4)
    yield best.varied(
        Source.REFINED, blur=Kernel(cleared(kernel)), solver=solver, in_light=in_light
    )
