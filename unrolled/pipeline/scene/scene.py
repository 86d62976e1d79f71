"""One picture, with the models and wishes that decide what is measured on it."""

import copy
from dataclasses import replace
from typing import NamedTuple

from unrolled.ops.fourier import Shape
from unrolled.ops.images import luminance
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.scene import bars, extent, jpeg_grid, trails
from unrolled.pipeline.scene.focus import Focus, read_focus
from unrolled.pipeline.scene.once import once
from unrolled.pipeline.scene.patterns import without_patterns
from unrolled.pipeline.scene.survey import Survey, survey
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.toolkit import Toolkit
from unrolled.pipeline.wishes import Wishes, checked_window

_LEAST_CONTRAST = 0.5 / 255
_MOST_LEFT_OUT = 0.75


class Scale(NamedTuple):
    """At which the shake is measured."""

    window: Shape
    reduction: int


class Scene:
    """Each view comes from the last: ``framed``, ``cleaned``, ``shaken``, ``source``, ``work``.

    Nothing is measured until it is asked for.
    """

    def __init__(
        self, frame: Frame, tools: Toolkit, wishes: Wishes, is_given: bool = False
    ) -> None:
        self.frame, self.tools, self.wishes, self.is_given = frame, tools, wishes, is_given
        self.may_grow = wishes.kernel_size is None
        self.least = (1, 1) if self.may_grow else checked_window(wishes.kernel_size, frame.shape)
        self.whole, self.spares = View(frame), True
        self.marked = self.whole.part(wishes.trail) if wishes.trail else None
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
        return survey(self.framed.frame, self.tools.surveyor)

    @property
    @once
    def cleaned(self) -> View:
        """Without any screen or comb. With a given blur, the user vouches for the picture."""
        return self.framed if self.is_given else without_patterns(self.framed)

    @property
    def shaken(self) -> View:
        return self.spared if self.spares else self.cleaned

    def sparing(self, spares: bool) -> "Scene":
        """The same scene, with or without its sharp parts. They share what is measured."""
        _ = self.scale
        other = copy.copy(self)
        other.spares = spares
        return other

    @property
    @once
    def spared(self) -> View:
        """With the parts that are sharp already left out."""
        (share, parts, *_), frame = self.survey, self.cleaned.frame
        if parts is None or share >= MARGINS.mostly_sharp or parts.float().mean() >= _MOST_LEFT_OUT:
            return self.cleaned
        parts = parts.to(frame.pixels.device)
        parts = parts if frame.left_out is None else parts | frame.left_out
        return View(replace(frame, left_out=parts))

    @property
    def source(self) -> View:
        """Where the blur is measured: the user's region, or all that is shaken."""
        region = self.wishes.region
        return self.whole.part(region, is_chosen=True) if region else self.shaken

    @property
    @once
    def scale(self) -> Scale:
        if not self.may_grow:
            return Scale(checked_window(self.least, self.source.shape), 1)
        window = extent.find_window(self.source, self.tools)
        shape = self.source.shape
        factor = max(extent.working_reduction(window, shape), self.focus.reduction(shape))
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
        return has_lamps and trails.is_sure(evidence.trail(window))

    @property
    def spared_share(self) -> float:
        """Of the frame, that the surveyor is sure of."""
        parts = self.survey.sharp_parts
        return 0.0 if parts is None else float(parts[::4, ::4].float().mean())

    @property
    def sharp_share(self) -> float:
        """Of the detail; none, if the user has pointed at the blur."""
        return 0.0 if self.wishes.points_at_shake else self.survey.sharp_share

    @property
    @once
    def focus(self) -> Focus:
        return read_focus(self.source, self.tools.surveyor.lens)

    @property
    @once
    def has_jpeg_grid(self) -> bool:
        view = self.source
        return min(view.shape) >= jpeg_grid.LEAST_SIDE and jpeg_grid.has_jpeg_grid(view.frame)
