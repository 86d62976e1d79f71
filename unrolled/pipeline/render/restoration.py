"""Restoring any part of a picture whose blur is known, and asking the judge where that helped."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.networks.cell_network import CELL
from unrolled.networks.judge import DECIBELS, Exhibit, near
from unrolled.non_blind.restoring import restore_with
from unrolled.ops import images, kernels
from unrolled.ops.fourier import Shape, fast_size, frequencies, power, shape_of
from unrolled.ops.precision import quick_networks
from unrolled.physics.blur import Blur, stack_of
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.exhibits import exhibit_of
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.registration import trimmed
from unrolled.pipeline.scene.view import SAMPLE_SIDE, View
from unrolled.pipeline.toolkit import Toolkit

_LONG = 121
_WHITE_REACH = 4


def detail_reduction(kernel: Tensor) -> int:
    """By how much a picture may be reduced, since a long, smooth kernel left nothing finer."""
    size = max(shape_of(kernel))
    if size < _LONG or kernel.requires_grad:
        return 1
    grid = (fast_size(size),) * 2
    energy, (rows, columns) = power(torch.fft.rfft2(kernel, s=grid)), frequencies(grid, kernel)
    for factor in (4, 3, 2):
        finer = torch.maximum(rows.abs(), columns.abs()) > torch.pi / factor
        if size / factor > _LONG / 3 and float((energy * finer).sum() / energy.sum()) < 0.03:
            return factor
    return 1


def _enlarged(values: Tensor, factor: int, shape: Shape, mode: str) -> Tensor:
    values = values if factor == 1 else functional.interpolate(values, None, factor, mode)
    return values[..., : shape[0], : shape[1]]


class Attempt(NamedTuple):
    """One blur's picture of a tile, and two maps of the same size."""

    restored: Tensor
    share: Tensor
    """Of the change, that is worth keeping."""
    gain: Tensor
    """In dB, round each pixel."""


class Restoration:
    """With ``judged_at``, the judge looks at the result, on a picture reduced by that much."""

    def __init__(
        self, view: View, candidate: Candidate, tools: Toolkit, judged_at: int | None = None
    ) -> None:
        self.frame, self.candidate, self.tools = view.frame, candidate, tools
        given = trimmed(stack_of(candidate.blur))
        self.window = shape_of(given)
        self.factor = detail_reduction(given) if tools.knows_camera else 1
        self.blur = candidate.blur.with_stack(kernels.reduced_sharply(given, self.factor))
        self.judged_at = judged_at
        self.grain = view.usual_grain(self.factor).at_least(candidate.least_noise)
        self.sample = self.grain if tools.knows_camera else view.best_part(SAMPLE_SIDE).picture

    def restored(self, rows: slice, columns: slice) -> tuple[Tensor, Frame, Blur]:
        """At the scale on which it works, with the part and the blur at that scale."""
        small, tools = self.frame.cropped(rows, columns).reduced(self.factor), self.tools
        blur, gamma = (
            self.blur.cropped(rows.start, columns.start, self.factor),
            self.candidate.curve,
        )
        with quick_networks(blurred := small.read(), tools.knows_camera):
            found = restore_with(
                tools.deconvolver, blurred, blur, self.sample, gamma, small.ignored()
            )
        return found, small, blur

    def __call__(self, rows: slice, columns: slice) -> Attempt:
        return self.attempt(self.frame.cropped(rows, columns), *self.restored(rows, columns))

    def attempt(self, part: Frame, restored: Tensor, small: Frame, blur: Blur) -> Attempt:
        """``restored`` came from ``small``, which is ``part`` or a reduced copy of it."""
        factor, maps = (
            1 if small.shape == part.shape else self.factor,
            restored.new_ones(1, 2, 1, 1),
        )
        if self.judged_at:
            further = max(1, round(self.judged_at / factor))
            maps = self._judged(restored, small, blur, further)
            maps = _enlarged(maps, CELL * further * factor, part.shape, "bilinear")
        restored = _enlarged(restored, factor, part.shape, "bicubic")
        restored = restored.clamp(0, part.ceiling / part.white)
        if self.tools.knows_camera:
            restored = _white_kept(part.read(), restored, max(self.window))
        return Attempt(restored, *maps.split(1, dim=1))

    @torch.no_grad()
    def _judged(self, restored: Tensor, part: Frame, blur: Blur, factor: int) -> Tensor:
        assert self.candidate.hearing is not None
        exhibit = exhibit_of(part.read(), restored, blur, self.candidate.curve, part.ignored())
        exhibit = Exhibit(*(functional.avg_pool2d(p, factor, ceil_mode=True) for p in exhibit))
        with quick_networks(exhibit.blurred):
            opinion = self.tools.judge(exhibit, self.grain.contrast, self.candidate.hearing.clues)
        gain = -DECIBELS * near(near(near(opinion.errors.exp()))).log().diff(dim=1)
        return torch.cat((near(opinion.share), gain), 1)


def _white_kept(blurred: Tensor, restored: Tensor, window: int) -> Tensor:
    """An area that is white for longer than the shake was white in the scene."""
    # Noise can only darken a clipped pixel, so white is told by a mean.
    mean = images.local_mean(blurred.amin(1, keepdim=True), 2)
    darker = (mean < images.CLIPPED - 0.003).to(blurred.dtype)
    core = 1 - images.dilated(darker, max(_WHITE_REACH, window // 2))
    return torch.lerp(restored, blurred.maximum(restored), core)
