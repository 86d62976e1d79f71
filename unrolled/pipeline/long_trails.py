"""Trails far longer than the kernel that was found, which the solvers then took for the scene."""

from itertools import pairwise
from typing import NamedTuple

from torch import Tensor
from torch.nn import functional

from unrolled.core import Solver, pyramid
from unrolled.ops import kernels
from unrolled.ops.alignment import find_shift
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import dilated
from unrolled.pipeline import extent, starts
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import evidence_for
from unrolled.pipeline.trails import SURE_VOTE, find_trail, has_lamps

_WINDOWS = (35, 55, 91, 151)
_SEARCHED_SIDE = 1000
_LEAST_SPAN = 14
_LEAST_LIKENESS = 0.6


class LongTrail(NamedTuple):
    hint: Tensor
    is_whole: bool
    """Whether a wider window finds no longer one. If it does, this is a piece, or an edge."""


def find_long_trail(frame: Frame, kernel: Tensor | None) -> LongTrail | None:
    core = 0 if kernel is None else extent.core_span(kernel)
    least, picture = max(_LEAST_SPAN, 2.2 * core), evidence_for(frame, _SEARCHED_SIDE, 1).read()
    if not has_lamps(picture):  # Without them, railings and window frames pass for trails.
        return None
    hints = [find_trail(picture, (w, w)) for w in _WINDOWS if least < w < min(frame.shape) / 2]
    spans = [extent.span(kernels.project(hint)) for hint in hints]
    found = [
        LongTrail(hint, abs(wider / span - 1) < 0.15)
        for hint, (span, wider) in zip(hints, pairwise([*spans, 0]), strict=True)
        if hint.sum() > SURE_VOTE and span > least
    ]
    return max(found, key=lambda trail: (trail.is_whole, len(trail.hint[0, 0])), default=None)


def kernels_along(hint: Tensor, frame: Frame, solver: Solver) -> list[Tensor]:
    """The trail refined, and the trail thinned; or none, if the solver leaves it."""
    window, trail = shape_of(hint), kernels.project(hint)
    evidence = evidence_for(frame, solver.region_side, max(window))
    picture = evidence.read()
    ignored = starts.with_lamps(picture, evidence.ignored())
    refined = solver.refine(pyramid.full_level(picture, window, None, ignored, hint), trail, 1.5)
    refined = kernels.resample(refined, window, (1, 1), find_shift(refined, trail))
    if starts.likeness(refined, trail) < _LEAST_LIKENESS:
        return []
    near = dilated((trail > 0).to(trail), 2)
    return [
        kernels.project(refined * near),
        kernels.project(trail * functional.avg_pool2d(trail, 3, 1, 1)),
    ]
