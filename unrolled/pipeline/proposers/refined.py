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
from unrolled.pipeline.scene.trails import takes_trail

_HANDICAP = 0.8  # In dB. The starts fit the stored values, which favours the linear curve.


def _refined(scene: Scene, start: Candidate) -> Candidate:
    in_light, window, kernel = start.gamma != 1, window_of(start.blur), start.kernel
    solver = in_light and scene.tools.night or scene.tools.solver
    if scene.may_grow:
        window = (min(odd(1.3 * span(kernel) + 10), largest_window(scene.work.shape)),) * 2
        kernel = starts.in_window(kernel, window)
    evidence = scene.evidence(window)
    picture, ignored = starts.shown(evidence, solver, start.gamma if in_light else None)
    hint = evidence.trail(window) if takes_trail(solver) else None
    kernel = solver.refine(pyramid.full_level(picture, window, None, ignored, hint), kernel, 1.4)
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
