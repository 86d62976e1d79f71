"""Restoring a whole picture whose blur is known, and holding back where that does harm."""

import math
from dataclasses import dataclass, field, replace

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core.cell_network import CELL
from unrolled.core.field import Blur, KernelField, kernels_of
from unrolled.core.judge import Judge
from unrolled.core.restoring import ModelAware, reblurred, restore_with
from unrolled.ops import images, kernels
from unrolled.ops.fourier import fast_size, frequencies, power, shape_of
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.appraisal import familiar
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import best_region, part_of
from unrolled.pipeline.registration import trimmed
from unrolled.pipeline.tiles import restore_in_tiles
from unrolled.pipeline.toolkit import Report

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


def _with_kernels(blur: Blur, changed: Tensor) -> Blur:
    if isinstance(blur, KernelField):
        return replace(blur, kernels=changed.view(*blur.grid, *shape_of(changed)))
    return changed


@dataclass
class Restoration:
    deconvolver: nn.Module
    gamma: float
    judge: Judge | None = None
    """If given, it says where to hold back."""
    strength: float = 1.0
    held_back: list[tuple[float, float]] = field(default_factory=list)
    """For each tile, the size of the change that was dropped, and of the whole change."""

    def __call__(self, frame: Frame, blur: Blur, progress: Report) -> Tensor:
        given = trimmed(kernels_of(blur))
        factor = detail_reduction(given) if isinstance(self.deconvolver, ModelAware) else 1
        small = _with_kernels(blur, kernels.reduced_sharply(given, factor))
        sample = part_of(frame, best_region(frame, _SAMPLE_SIDE * factor)).reduced(factor).read()

        def restore(rows: slice, columns: slice) -> Tensor:
            part, local = frame.cropped(rows, columns), small
            if isinstance(local, KernelField):
                shape = (local.shape[0] // factor, local.shape[1] // factor)
                local = KernelField(
                    local.kernels, shape, (rows.start // factor, columns.start // factor)
                )
            blurred, reduced, ignored = part.read(), part.reduced(factor), part.ignored()
            restored, kept = self._restored(reduced, local, sample)
            if factor > 1:
                restored = functional.interpolate(restored, scale_factor=factor, mode="bicubic")
            if kept.shape[-1] > 1:
                kept = functional.interpolate(kept, scale_factor=CELL * factor, mode="bilinear")
            restored, kept = (t[..., : part.shape[0], : part.shape[1]] for t in (restored, kept))
            restored = restored.clamp(0, frame.ceiling / frame.white)
            if isinstance(self.deconvolver, ModelAware):
                restored = _white_kept(blurred, restored, max(shape_of(given)))
            kept = kept * self.strength * (1 if ignored is None else 1 - ignored)
            return torch.lerp(blurred, restored, kept)

        return restore_in_tiles(frame, restore, shape_of(given), progress=progress)

    def _restored(self, part: Frame, blur: Blur, sample: Tensor) -> tuple[Tensor, Tensor]:
        """The restored part, and the share of it to keep in each of the judge's cells."""
        blurred, ignored = part.read(), part.ignored()
        is_ours = isinstance(self.deconvolver, ModelAware)
        with quick_networks(blurred, is_ours):
            restored = restore_with(self.deconvolver, blurred, blur, sample, self.gamma, ignored)
        if self.judge is None:
            return restored, restored.new_ones(1, 1, 1, 1)
        with torch.no_grad(), quick_networks(blurred):
            blurred = images.filled(blurred, ignored)
            contrast = images.estimate_contrast(images.luminance(sample))
            again = reblurred(restored, blur, self.gamma)
            if ignored is not None:  # What is made up there would spread doubt to the cells nearby.
                restored, again = (torch.lerp(p, blurred, ignored) for p in (restored, again))
            factor = familiar(max(shape_of(kernels_of(blur))))
            shown = (
                functional.avg_pool2d(p, factor, ceil_mode=True) for p in (blurred, restored, again)
            )
            usable = self.judge(*shown, self.gamma, contrast).usable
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
