"""One picture, with the models and wishes that decide what is measured on it."""

from dataclasses import replace
from typing import NamedTuple

from unrolled.ops.fourier import Shape
from unrolled.ops.images import luminance
from unrolled.physics.sensor import clipped
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.scene import bars, extent, jpeg_grid, trails
from unrolled.pipeline.scene.once import once
from unrolled.pipeline.scene.survey import Survey, survey
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.toolkit import Toolkit
from unrolled.pipeline.wishes import Wishes, checked_window

_LEAST_CONTRAST = 0.5 / 255
_MOST_LEFT_OUT = 0.6


class Scale(NamedTuple):
    """At which the shake is measured."""

    window: Shape
    reduction: int


class Scene:
    """Each view is a part of the one before: ``framed``, ``shaken``, ``source``, ``work``.

    Nothing is measured until it is asked for. ``least`` is a window that must fit inside any bars.
    """

    def __init__(self, frame: Frame, tools: Toolkit, wishes: Wishes, least: Shape = (1, 1)) -> None:
        self.frame, self.tools, self.wishes = frame, tools, wishes
        self.may_grow = wishes.kernel_size is None
        self.least = least if self.may_grow else checked_window(wishes.kernel_size, frame.shape)
        self.marked = View(frame).part(wishes.trail) if wishes.trail else None
        if self.marked is not None:
            checked_window(max(self.marked.shape) + 7, frame.shape)

    @property
    @once
    def box(self) -> tuple[slice, slice]:
        """Where the picture lies within its bars."""
        box, (rows, columns) = bars.inner_part(self.frame), self.frame.shape
        fits = all(s.stop - s.start >= size for s, size in zip(box, self.least, strict=True))
        return box if fits else (slice(0, rows), slice(0, columns))

    @property
    @once
    def framed(self) -> View:
        return View(self.frame.cropped(*self.box))

    @property
    @once
    def survey(self) -> Survey:
        return survey(self.framed.frame, self.tools.judge)

    @property
    @once
    def shaken(self) -> View:
        """With the parts that are sharp already left out."""
        (share, parts), frame = self.survey, self.framed.frame
        if parts is None or share >= MARGINS.mostly_sharp or parts.float().mean() >= _MOST_LEFT_OUT:
            return self.framed
        parts = parts.to(frame.pixels.device)
        parts = parts if frame.left_out is None else parts | frame.left_out
        return View(replace(frame, left_out=parts))

    @property
    @once
    def source(self) -> View:
        """Where the shake is measured: the user's region, or all that is shaken."""
        region = self.wishes.region
        return View(self.frame).part(region, is_chosen=True) if region else self.shaken

    @property
    @once
    def scale(self) -> Scale:
        if not self.may_grow:
            return Scale(checked_window(self.least, self.source.shape), 1)
        window = extent.find_window(self.source, self.tools)
        factor = extent.working_reduction(window, self.source.shape)
        return Scale((extent.odd(window / factor),) * 2, factor)

    @property
    def work(self) -> View:
        return self.source.reduced(self.scale.reduction)

    @property
    def whole_work(self) -> View:
        """As ``work``, but for the whole picture, whatever the region."""
        return self.shaken.reduced(self.scale.reduction)

    def evidence(self, window: Shape) -> View:
        """What the first solver is shown."""
        return self.work.evidence(self.tools.solver.region_side, max(window))

    @property
    def sample(self) -> View:
        return self.source.best_part(self.tools.solver.region_side)

    @property
    def noise(self) -> float:
        """Where the file's white is one."""
        white, ceiling = self.frame.white, self.frame.ceiling
        return float(self.sample.grain.noise.detach()) * white / max(white, ceiling)

    @property
    def is_flat(self) -> bool:
        return bool(luminance(self.sample.picture).std() < _LEAST_CONTRAST)

    @property
    def breaks_convolution(self) -> bool:
        """Whether lamps with a sure trail, or a given tone curve, would mislead one solver."""
        if self.wishes.gamma not in (None, 1):
            return True
        evidence = self.evidence(window := self.scale.window)
        has_lamps = self.tools.night is not None and evidence.has_lamps
        return has_lamps and trails.is_sure(evidence.unmasked().trail(window))

    @once
    def clipped_share(self, window: Shape) -> float:
        return float(clipped(self.evidence(window).picture).mean())

    @once
    def has_jpeg_grid(self, view: View) -> bool:
        return jpeg_grid.has_jpeg_grid(view.frame)

    def curve_odds(self, view: View, is_reduced: bool) -> float:
        """Log odds of a camera's curve, before any kernel is known.

        A reduced picture shows a curve poorly, and assuming one wrongly costs most, so there the
        lack of JPEG's grid speaks against it.
        """
        if min(view.shape) < jpeg_grid.LEAST_SIDE:
            return 0.0
        return MARGINS.grid_odds if self.has_jpeg_grid(view) else MARGINS.no_grid_odds * is_reduced
