"""Trying several starts, windows and regions, and keeping the kernel that the judge prefers."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor

from unrolled.core import Solver, pyramid
from unrolled.core.sensor import Sensor, clipped
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.precision import quick_networks
from unrolled.pipeline import extent, long_trails, starts, trails
from unrolled.pipeline.appraisal import Appraiser, tone_prior
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import best_region, evidence_for
from unrolled.pipeline.toolkit import Toolkit

_APPRAISED_SHARE = 0.65
_GOOD_GAIN, _EXCELLENT_GAIN = 1.0, 3.0
_TRAIL_GAIN, _TRAIL_ALLOWANCE = -2.0, 4.0  # The judge underrates what undoing a long trail gains.
_LEAST_PATH, _ALIKE = 7, 0.86
_MUCH_CLIPPED = 0.05
_MARGIN = 0.1  # In dB: a rival must beat the judge's own noise.
_LINEAR_MARGIN = 0.5  # The first solver is at home on linear pictures.
_LIGHT_MARGIN = -0.5  # Refining in light helps more often than the judge can tell.


@dataclass(frozen=True)
class Finding:
    kernel: Tensor
    gamma: float
    gain: float
    solver: Solver
    """What found it."""
    in_light: bool = False
    """Whether that solver was given the linearised picture."""
    from_trail: bool = False
    """Whether it follows a long light trail. Such a picture misleads the solvers and the judge."""
    misses_trail: bool = False
    is_much_clipped: bool = False
    is_confirmed: bool = False
    """Whether both solvers found this path, which counts for more than the judge's doubts."""


def fitting_kernel(
    frame: Frame, solver: Solver, window: Shape, may_grow: bool
) -> tuple[Tensor, Frame]:
    """The plain estimate, in a window widened until it holds the kernel; and where it looked."""
    largest = extent.largest_window(frame.shape)
    while True:
        evidence = evidence_for(frame, solver.region_side, max(window))
        kernel = starts.plain_kernel(evidence, solver, window)
        if (
            not may_grow
            or max(window) >= largest
            or extent.rim_share(kernel) < extent.MOST_ON_RIM / 2
        ):
            return kernel, evidence
        window = (min(largest, extent.odd(1.5 * max(window))),) * 2


def shown(evidence: Frame, finding: Finding) -> tuple[Tensor, Tensor | None]:
    """The picture as the finding's solver should see it, and what that should leave out."""
    picture, ignored = evidence.read(), evidence.ignored()
    if finding.in_light or trails.takes_trail(finding.solver):
        ignored = starts.with_lamps(picture, ignored)
    return Sensor(finding.gamma if finding.in_light else 1.0).linearised(picture), ignored


class Search:
    """Holds the best finding so far."""

    def __init__(
        self,
        frame: Frame,
        tools: Toolkit,
        window: Shape,
        may_grow: bool,
        gamma: float | None,
        whole: Frame,
    ) -> None:
        """``frame`` may be a reduced copy of ``whole``."""
        self.frame, self.tools, self.may_grow = frame, tools, may_grow
        with quick_networks(frame.read(slice(1), slice(1))):
            kernel, self.evidence = fitting_kernel(frame, tools.solver, window, may_grow)
        side = round(_APPRAISED_SHARE * tools.solver.region_side)
        self.appraise = Appraiser.of(self.evidence, side, max(shape_of(kernel)), tools)
        self.prior = tone_prior(whole, self.appraise.reduction > 1 or frame is not whole)
        self.gamma_is_known, self.is_confirmed = gamma is not None, False
        gamma, first = (
            (gamma, self.appraise(kernel, gamma))
            if gamma
            else self.appraise.find_gamma(kernel, self.prior)
        )
        self.best = Finding(kernel, gamma, first.gain, tools.solver)

    def _offer(self, kernel: Tensor, solver: Solver, in_light: bool = False) -> None:
        gamma = self.best.gamma
        rival = Finding(kernel, gamma, self.appraise(kernel, gamma).gain, solver, in_light)
        is_at_home = gamma == 1 and self.best.solver is self.tools.solver
        margin = _LIGHT_MARGIN if in_light else _LINEAR_MARGIN if is_at_home else _MARGIN
        if rival.gain > self.best.gain + margin:
            self.best = replace(rival, misses_trail=self.best.misses_trail)

    def _try_night(self, night: Solver) -> None:
        first, window = self.best, shape_of(self.best.kernel)
        if (
            first.gamma == 1
            and first.gain > _GOOD_GAIN
            and not trails.has_lamps(self.evidence.read())
        ):
            return
        trail = starts.trail_in(self.evidence, window)
        second = starts.night_kernel(self.evidence, night, window, trail)
        self._offer(second, night)
        paths = [starts.without_haze(kernel) for kernel in (first.kernel, second)]
        is_path = extent.core_span(first.kernel) >= _LEAST_PATH
        self.is_confirmed = is_path and starts.likeness(*paths) > _ALIKE
        if trail.sum() > trails.SURE_VOTE and not self.is_confirmed:
            self._offer(kernels.project(trail), night)
        # A poor kernel tells little of the curve.
        if not self.gamma_is_known and self.best.gain > first.gain + _GOOD_GAIN:
            gamma, appraisal = self.appraise.find_gamma(self.best.kernel, self.prior)
            self.best = replace(self.best, gamma=gamma, gain=appraisal.gain)

    def _try_long_trail(self, night: Solver) -> None:
        believed = self.best.kernel if self.best.gain > 0 or self.is_confirmed else None
        if (trail := long_trails.find_long_trail(self.frame, believed)) is None:
            return
        rivals = long_trails.kernels_along(trail.hint, self.frame, night) if trail.is_whole else []
        allowance = _GOOD_GAIN if self.is_confirmed else _TRAIL_ALLOWANCE
        least = max(_TRAIL_GAIN, self.best.gain - allowance)
        for kernel in rivals:
            gain = self.appraise(kernel, self.best.gamma).gain
            if gain > (self.best.gain if self.best.from_trail else least):
                self.best = Finding(kernel, self.best.gamma, gain, night, from_trail=True)
        if not (self.best.from_trail or self.is_confirmed) and self.best.gain < _EXCELLENT_GAIN:
            self.best = replace(self.best, misses_trail=True)

    def _try_elsewhere(self, night: Solver) -> None:
        size, largest = max(shape_of(self.best.kernel)), extent.largest_window(self.frame.shape)
        # Never a smaller window: the judge would prefer the milder kernel that it gives.
        other = min(largest, extent.odd(1.8 * size))
        if self.may_grow and size <= 55 and other > size:
            evidence = evidence_for(self.frame, night.region_side, other)
            self._offer(starts.night_kernel(evidence, night, (other, other)), night)
        # The best edges may be a moving thing's, so the next best get a turn.
        side = max(night.region_side, 6 * size)
        if best_region(self.frame, side)[2:] != self.frame.shape[::-1]:
            evidence = evidence_for(self.frame, night.region_side, size, runner_up=True)
            self._offer(starts.night_kernel(evidence, night, shape_of(self.best.kernel)), night)

    def _try_light(self) -> None:
        solver = self.tools.solver
        picture, ignored = shown(self.evidence, replace(self.best, solver=solver, in_light=True))
        level = pyramid.full_level(picture, shape_of(self.best.kernel), ignored=ignored)
        self._offer(solver.refine(level, self.best.kernel, 1.4), solver, in_light=True)

    def widened(self) -> Finding:
        """After every further start that the picture calls for."""
        with quick_networks(torch.empty(0).to(self.best.kernel)):
            if self.tools.night is not None:
                self._try_night(self.tools.night)
                if self.may_grow and self.best.gain < 2 * _EXCELLENT_GAIN:
                    self._try_long_trail(self.tools.night)
                if self.best.from_trail:
                    return replace(self.best, gain=max(self.best.gain, 0))
                if self.best.gain < _GOOD_GAIN and not self.is_confirmed:
                    self._try_elsewhere(self.tools.night)
            if self.best.gamma != 1:
                self._try_light()
        share = float(clipped(self.evidence.read()).mean())
        self.best = replace(self.best, is_much_clipped=share > _MUCH_CLIPPED)
        if self.is_confirmed:
            self.best = replace(self.best, gain=max(self.best.gain, _GOOD_GAIN), is_confirmed=True)
        if self.appraise.reduction > 1:
            return replace(self.best, kernel=starts.without_haze(self.best.kernel))
        return self.best
