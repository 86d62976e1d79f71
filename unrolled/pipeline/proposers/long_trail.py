"""Trails far longer than the kernel that was found, which the solvers then took for the scene."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from torch import Tensor
from torch.nn import functional

from unrolled.core import Solver, pyramid
from unrolled.ops import kernels
from unrolled.ops.alignment import find_shift
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import dilated
from unrolled.physics.blur import Kernel
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import core_span, likeness, span
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.trails import is_sure
from unrolled.pipeline.scene.view import View

_WINDOWS = (35, 55, 91, 151)
_SEARCHED_SIDE = 1000
_LEAST_SPAN = 14
_LEAST_LIKENESS = 0.6


class LongTrail(NamedTuple):
    hint: Tensor
    is_whole: bool
    """Whether a wider window finds no longer one. If it does, this is a piece, or an edge."""


def find_long_trail(view: View, kernel: Tensor | None) -> LongTrail | None:
    least = max(_LEAST_SPAN, 0 if kernel is None else 2.2 * core_span(kernel))
    part = view.best_part(_SEARCHED_SIDE).unmasked()
    if not part.has_lamps:  # Without them, railings and window frames pass for trails.
        return None
    hints = [part.trail((w, w)) for w in _WINDOWS if least < w < min(view.shape) / 2]
    spans = [span(kernels.project(hint)) for hint in hints]
    found = [
        LongTrail(hint, abs(wider / own - 1) < 0.15)
        for hint, (own, wider) in zip(hints, pairwise([*spans, 0]), strict=True)
        if is_sure(hint) and own > least
    ]
    return max(found, key=lambda trail: (trail.is_whole, len(trail.hint[0, 0])), default=None)


def kernels_along(hint: Tensor, view: View, solver: Solver) -> list[Tensor]:
    """The trail refined, and the trail thinned; or none, if the solver leaves it."""
    window, trail = shape_of(hint), kernels.project(hint)
    evidence = view.evidence(solver.region_side, max(window))
    level = pyramid.full_level(evidence.picture, window, None, evidence.ignored_or_lamps, hint)
    refined = solver.refine(level, trail, 1.5)
    refined = kernels.resample(refined, window, (1, 1), find_shift(refined, trail))
    if likeness(refined, trail) < _LEAST_LIKENESS:
        return []
    near = dilated((trail > 0).to(trail), 2)
    return [
        kernels.project(refined * near),
        kernels.project(trail * functional.avg_pool2d(trail, 3, 1, 1)),
    ]


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, leader = scene.tools.night, standing.leader
    is_settled = leader.follows_trail or leader.gain >= MARGINS.beyond_trails
    if night is None or not scene.may_grow or is_settled:
        return
    is_believed = leader.gain > 0 or standing.is_confirmed
    if (trail := find_long_trail(scene.work, leader.blur.kernels if is_believed else None)) is None:
        return
    rivals = kernels_along(trail.hint, scene.work, night) if trail.is_whole else []
    for kernel in rivals:
        yield Candidate(Source.LONG_TRAIL, Kernel(kernel), leader.gamma, night)
    if not rivals:  # It cannot win, but casts doubt on the winner.
        yield Candidate(
            Source.STRAY_TRAIL, Kernel(kernels.project(trail.hint)), leader.gamma, night
        )
