"""A trail that several lamps repeat. The solvers may have taken it for the scene."""

from collections.abc import Iterator
from itertools import pairwise

from torch import Tensor
from torch.nn import functional

from unrolled.core import Solver, pyramid
from unrolled.ops import kernels
from unrolled.ops.alignment import find_shift
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import dilated
from unrolled.physics.blur import Kernel
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import likeness, span
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.trails import is_sure
from unrolled.pipeline.scene.view import View

_WINDOWS = (21, 35, 55, 91, 151)
_SEARCHED_SIDE = 1000
_LEAST_SPAN = 6
_LEAST_LIKENESS = 0.6
_LONGER, _AGREED = 1.5, 0.86


def whole_trail(view: View, windows: list[int]) -> Tensor | None:
    """The longest that no wider window lengthens; one that grows is a piece, or an edge."""
    hints = [view.best_part(_SEARCHED_SIDE).trail((size, size)) for size in windows]
    spans = [span(kernels.project(hint)) for hint in hints]
    found = [
        (abs(wider / own - 1) < 0.15, round(own / 3), float(hint.sum()), place)
        for place, (hint, (own, wider)) in enumerate(zip(hints, pairwise([*spans, 0]), strict=True))
        if is_sure(hint) and own > _LEAST_SPAN
    ]
    return hints[max(found)[-1]] if found else None


def kernels_along(hint: Tensor, view: View, solver: Solver) -> Iterator[Tensor]:
    """The trail thinned; and the trail refined, unless the solver leaves it."""
    window, trail = shape_of(hint), kernels.project(hint)
    yield kernels.project(trail * functional.avg_pool2d(trail, 3, 1, 1))
    evidence = view.evidence(solver.region_side, max(window))
    level = pyramid.full_level(evidence.picture, window, None, evidence.ignored_or_lamps, hint)
    refined = solver.refine(level, trail, 1.5)
    refined = kernels.resample(refined, window, (1, 1), find_shift(refined, trail))
    if likeness(refined, trail) > _LEAST_LIKENESS:
        yield kernels.project(refined * dilated((trail > 0).to(trail), 2))


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, work = scene.tools.night, scene.work
    if (
        night is None or not work.best_part(_SEARCHED_SIDE).has_lamps
    ):  # Else railings pass for trails.
        return
    windows = [size for size in _WINDOWS if size < min(work.shape) / 2]
    if (
        hint := whole_trail(work, windows if scene.may_grow else [min(scene.scale.window)])
    ) is None:
        return
    is_longer = span(kernels.project(hint)) > _LONGER * span(standing.leader.kernel)
    is_agreed = any(one.hearing and one.hearing.agreement > _AGREED for one in standing.tried)
    if standing.is_in_doubt or is_longer or not is_agreed:
        for kernel in kernels_along(hint, work, night):
            yield Candidate(
                Source.TRAIL, Kernel(kernel), scene.wishes.gamma, night, vote=float(hint.sum())
            )
