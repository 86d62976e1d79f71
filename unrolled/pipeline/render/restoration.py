"""Restoring a whole picture whose blur is known, and holding back where that does harm."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.networks.cell_network import CELL
from unrolled.non_blind.restoring import restore_with
from unrolled.ops import images, kernels
from unrolled.ops.fourier import fast_size, frequencies, power, shape_of
from unrolled.ops.precision import quick_networks
from unrolled.physics.blur import Blur, stack_of, window_of
from unrolled.physics.forward_model import reblurred
from unrolled.pipeline.appraisal import familiar
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.registration import trimmed
from unrolled.pipeline.render.tiles import restore_in_tiles, span_round
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.toolkit import Toolkit
from unrolled.pipeline.wishes import Region, Report

_SAMPLE_SIDE = 384
_LONG = 121
_WHITE_REACH = 4
_NONE, _ALL = 0.08, 0.35  # The judge's share below which nothing is kept, and above which all is.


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


class Restoration:
    """With ``holds_back``, the judge says where not to. ``share`` of the change is kept."""

    def __init__(
        self, view: View, blur: Blur, gamma: float, tools: Toolkit, holds_back: bool, share: float
    ) -> None:
        self.frame, self.gamma, self.tools = view.frame, gamma, tools
        self.holds_back, self.share = holds_back, share
        given = trimmed(stack_of(blur))
        self.window, self.factor = shape_of(given), 1
        if tools.knows_camera:
            self.factor = detail_reduction(given)
        self.blur = blur.with_stack(kernels.reduced_sharply(given, self.factor))
        sample = view.best_part(_SAMPLE_SIDE * self.factor).reduced(self.factor)
        self.grain = sample.grain
        self.sample = self.grain if tools.knows_camera else sample.picture
        # For each tile, the size of the change that was dropped, and of the whole change.
        self.held_back: list[tuple[float, float]] = []

    def pixels(self, progress: Report) -> Tensor:
        return restore_in_tiles(self.frame, self._tile, self.window, progress=progress)

    def glimpse(self, region: Region) -> Tensor:
        """One part, as a tile of its own."""
        (left, top, width, height), (rows, columns) = region, self.frame.shape
        down = span_round(slice(top, top + height), rows, self.window[0])
        across = span_round(slice(left, left + width), columns, self.window[1])
        return self._tile(down.read, across.read)[..., down.kept, across.kept]

    def _tile(self, rows: slice, columns: slice) -> Tensor:
        part, factor = self.frame.cropped(rows, columns), self.factor
        blurred, ignored = part.read(), part.ignored()
        blur = self.blur.cropped(rows.start, columns.start, factor)
        restored, kept = self._restored(part.reduced(factor), blur)
        if factor > 1:
            restored = functional.interpolate(restored, scale_factor=factor, mode="bicubic")
        if kept.shape[-1] > 1:
            kept = functional.interpolate(kept, scale_factor=CELL * factor, mode="bilinear")
        restored, kept = (t[..., : part.shape[0], : part.shape[1]] for t in (restored, kept))
        restored = restored.clamp(0, part.ceiling / part.white)
        if self.tools.knows_camera:
            restored = _white_kept(blurred, restored, max(self.window))
        kept = kept * self.share * (1 if ignored is None else 1 - ignored)
        return torch.lerp(blurred, restored, kept)

    def _restored(self, part: Frame, blur: Blur) -> tuple[Tensor, Tensor]:
        """The restored part, and the share of it to keep in each of the judge's cells."""
        blurred, ignored, tools = part.read(), part.ignored(), self.tools
        with quick_networks(blurred, tools.knows_camera):
            restored = restore_with(
                tools.deconvolver, blurred, blur, self.sample, self.gamma, ignored
            )
        if not self.holds_back:
            return restored, restored.new_ones(1, 1, 1, 1)
        with torch.no_grad(), quick_networks(blurred):
            blurred = images.filled(blurred, ignored)
            again = reblurred(restored, blur, self.gamma)
            if ignored is not None:  # What is made up there would spread doubt to the cells nearby.
                restored, again = (torch.lerp(p, blurred, ignored) for p in (restored, again))
            factor = familiar(max(window_of(blur)))
            shown = (
                functional.avg_pool2d(p, factor, ceil_mode=True) for p in (blurred, restored, again)
            )
            usable = tools.judge(*shown, self.gamma, self.grain.contrast).usable
            usable = functional.avg_pool2d(usable, 3, 1, 1, count_include_pad=False)
            kept = ((usable - _NONE) / (_ALL - _NONE)).clamp(0, 1)
            rows, columns = (math.ceil(size / CELL) for size in part.shape)
            kept = functional.interpolate(kept, scale_factor=factor, mode="bilinear")
            kept = kept[..., :rows, :columns]
            change = (restored.clamp(0, 1) - blurred).abs()
            change = functional.avg_pool2d(change, CELL, ceil_mode=True)
            self.held_back.append((float((change * (1 - kept)).sum()), float(change.sum())))
        return restored, kept

    @property
    def share_held_back(self) -> float:
        return sum(part for part, _ in self.held_back) / (
            sum(all for _, all in self.held_back) + 1e-9
        )


def _white_kept(blurred: Tensor, restored: Tensor, window: int) -> Tensor:
    """An area that is white for longer than the shake was white in the scene."""
    # Noise can only darken a clipped pixel, so white is told by a mean.
    mean = functional.avg_pool2d(blurred.amin(1, keepdim=True), 5, 1, 2, count_include_pad=False)
    darker = (mean < images.CLIPPED - 0.003).to(blurred.dtype)
    core = 1 - images.dilated(darker, max(_WHITE_REACH, window // 2))
    return torch.lerp(restored, blurred.maximum(restored), core)
