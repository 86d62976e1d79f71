"""Training a solver and its final deconvolution together, on pairs that have no kernels."""

from collections.abc import Iterator

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.data.pairs import Pairs
from unrolled.non_blind.restoring import restore_with
from unrolled.ops.alignment import picture_shift
from unrolled.ops.borders import extend
from unrolled.ops.fourier import fast_size, shape_of, translation
from unrolled.ops.kernels import centred
from unrolled.training.losses import psnr
from unrolled.training.regimes import skip
from unrolled.training.task import PICTURES, Task


def aligned_psnr(restored: Tensor, sharp: Tensor, border: int) -> Tensor:
    """Two exposures differ by a shift and a gain, which are fitted first."""
    height, width = shape_of(sharp)
    with torch.no_grad():
        shift = picture_shift(restored, sharp, border + 1)
        grid = (fast_size(height + 16), fast_size(width + 16))
        spectrum = torch.fft.rfft2(extend(sharp, grid)) * translation(shift, grid)
        inside = (..., slice(border, height - border), slice(border, width - border))
        sharp = torch.fft.irfft2(spectrum, s=grid)[inside].clamp(0, 1)
        shown = restored[inside].clamp(0, 1)
        gain = sharp.mean((1, 2, 3), keepdim=True) / shown.mean((1, 2, 3), keepdim=True).clamp(
            min=1e-3
        )
    return psnr(restored[inside] * gain, sharp)


class JointTask(Task):
    """The gradient goes through the deconvolution and the solver's last ``truncate`` stages."""

    def __init__(self, solver: Solver, deconvolver: nn.Module, truncate: int) -> None:
        self.solver, self.deconvolver, self.truncate = solver, deconvolver, truncate

    def _restored(self, pairs: Pairs) -> Tensor:
        window = shape_of(pairs.kernel)
        count = sum(map(len, self.solver.plan(window)))
        stages = self.solver.iterate(pairs.blurred, window)
        skip(stages, max(0, count - self.truncate) if self.truncate else 0)
        kernel = centred(list(stages)[-1].state.kernel)
        gamma = 1.0 if pairs.gamma is None else pairs.gamma
        return restore_with(self.deconvolver, pairs.blurred, kernel, gamma=gamma)

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        restored = self._restored(pairs)
        with torch.autocast(restored.device.type, enabled=False):
            decibels = aligned_psnr(restored, pairs.sharp, pairs.kernel.shape[-1] // 2)
        return -decibels / 10, decibels

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        yield self.scores(pairs)[0].mean()

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        return {PICTURES: (pairs.blurred, self._restored(pairs), pairs.sharp)}
