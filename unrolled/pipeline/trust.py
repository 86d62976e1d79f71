"""Judging a kernel without the truth. docs/results.md measures how well this works."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core import Solver
from unrolled.ops import kernels
from unrolled.ops.fourier import fast_size, shape_of
from unrolled.ops.images import luminance, resize
from unrolled.pipeline.extent import rim_share

MOST_ON_RIM = 0.04
_LEAST_SPREAD = 1.3
_LEAST_AGREEMENT = 0.85
_HOPELESS_AGREEMENT = 0.55
_LEAST_CONTRAST = 0.5 / 255
_SPIKE = 0.2
_PLAINLY_CLEANER = 0.95


class Verdict(NamedTuple):
    restore: bool
    warning: str | None = None


def spread(kernel: Tensor) -> float:
    """The root-mean-square distance of a kernel's weight from its centre, in pixels."""
    variance = 0.0
    for mass in (kernel.sum((0, 1, 3)), kernel.sum((0, 1, 2))):
        position = torch.arange(len(mass), device=mass.device)
        variance += float((mass * (position - (mass * position).sum()).square()).sum())
    return variance**0.5


def agreement(evidence: Tensor, kernel: Tensor, solver: Solver) -> float:
    """Correlation with a second estimate, from the picture at half size and upside down."""
    reduced = kernels.reduce(kernel, 2)
    height, width = ((size + 1) // 2 for size in shape_of(evidence))
    window = (min(reduced.shape[-2], height), min(reduced.shape[-1], width))
    second = solver(resize(evidence, (height, width)).flip(-2, -1), window)
    # Convolving with the unflipped second estimate correlates with the flipped one.
    grid = (fast_size(2 * reduced.shape[-2]), fast_size(2 * reduced.shape[-1]))
    spectrum = torch.fft.rfft2(reduced, s=grid) * torch.fft.rfft2(second, s=grid)
    at_half_pixels = 4 * torch.fft.irfft2(_finer(spectrum), s=(2 * grid[0], 2 * grid[1]))
    return min(1.0, float(at_half_pixels.max() / (reduced.norm() * second.norm())))


def _finer(spectrum: Tensor) -> Tensor:
    upper, lower = spectrum.chunk(2, dim=-2)
    return torch.cat((upper, torch.zeros_like(spectrum), lower), dim=-2)


def diffuseness(grey: Tensor) -> float:
    """ℓ1 over ℓ2 of the gradients, which blur and ringing both raise (Krishnan et al. 2011)."""
    small = functional.avg_pool2d(grey.clamp(0, 1), 2)
    squares = small.diff(dim=-2)[..., 1:].square() + small.diff(dim=-1)[..., 1:, :].square() + 1e-6
    return float(squares.sqrt().mean() / squares.mean().sqrt())


def judge(evidence: Tensor, kernel: Tensor, solver: Solver, deconvolver: nn.Module) -> Verdict:
    grey = luminance(evidence)
    if grey.std() < _LEAST_CONTRAST:
        return Verdict(restore=False)
    agreed = agreement(evidence, kernel, solver)
    if agreed < _HOPELESS_AGREEMENT:
        return Verdict(
            False, "two estimates of the shake contradict each other, so it is unchanged"
        )
    if spread(kernel) < _LEAST_SPREAD:
        return Verdict(restore=False)
    change = diffuseness(deconvolver(grey, kernel)) / diffuseness(grey)
    # A spike with a faint skirt is usually the scene's own texture, unless undoing it helps.
    if kernel.max() > _SPIKE and change > _PLAINLY_CLEANER:
        return Verdict(restore=False)
    if change > 1:
        return Verdict(False, "no kernel made its edges cleaner, so it is unchanged")
    if rim_share(kernel) > MOST_ON_RIM:
        size = max(shape_of(kernel))
        return Verdict(
            True, f"the shake may be longer than {size} pixels; give a larger kernel size"
        )
    if agreed < _LEAST_AGREEMENT:
        return Verdict(True, "two estimates of the shake disagree; give a region with clear edges")
    return Verdict(restore=True)
