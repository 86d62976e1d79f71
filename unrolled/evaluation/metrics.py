"""Comparing a restored picture with the truth, up to a shift (Levin et al. 2011)."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import NamedTuple

import torch
from skimage.metrics import structural_similarity
from torch import Tensor
from torch.nn import functional

from unrolled.data.benchmark import Truth
from unrolled.ops.alignment import cross_spectrum
from unrolled.ops.fourier import fast_size, shape_of
from unrolled.ops.images import window_sums

_CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))
_FRACTIONS = list(product((0.0, 0.25, 0.5, 0.75), repeat=2))


class Quality(NamedTuple):
    squared_error: float
    psnr: float
    ssim: float


def _bilinear(down: float, right: float) -> list[float]:
    return [(down if a else 1 - down) * (right if b else 1 - right) for a, b in _CORNERS]


def align(restored: Tensor, truth: Truth, reach: int) -> Tensor:
    """The part of ``restored`` that best matches the truth, over all quarter-pixel shifts.

    A bilinear sample mixes four whole shifts, so its squared error is a quadratic form in their
    inner products. Those come from one FFT and ten running sums, which makes the search exact.
    """
    target, (height, width) = truth.image.double(), shape_of(truth.image)
    count, pad = 2 * reach + 1, reach + 1
    padded = functional.pad(restored.double()[None], (pad,) * 4, mode="replicate")[0]
    area = padded[:, truth.border + 1 :, truth.border + 1 :][:, : height + count, : width + count]
    grid = (fast_size(height + count), fast_size(width + count))
    spectrum = cross_spectrum(area, target, grid)
    matches = torch.fft.irfft2(spectrum.sum(0), s=grid)
    views = [area[:, a : a + height + count - 1, b : b + width + count - 1] for a, b in _CORNERS]
    weights = target.new_tensor([_bilinear(*fraction) for fraction in _FRACTIONS])[..., None, None]
    errors = target.new_zeros(len(_FRACTIONS), count, count)
    for first, (a, b) in enumerate(_CORNERS):
        errors -= 2 * weights[:, first] * matches[a : a + count, b : b + count]
        for second in range(first, 4):
            inner = window_sums((views[first] * views[second]).sum(0), (height, width))
            errors += (1 + (first != second)) * weights[:, first] * weights[:, second] * inner
    for index, (down, right) in enumerate(_FRACTIONS):  # Nothing past the reach.
        errors[index, -1, :] += math.inf if down else 0
        errors[index, :, -1] += math.inf if right else 0
    best, top, left = (int(i) for i in torch.unravel_index(errors.argmin(), errors.shape))
    parts = torch.stack([view[:, top : top + height, left : left + width] for view in views])
    return (weights[best, :, None] * parts).sum(0)


def scaled_to(picture: Tensor, target: Tensor) -> Tensor:
    """By the one gain that fits best."""
    return picture * ((picture * target).sum() / picture.square().sum().clamp(min=1e-12))


def align_and_scale(restored: Tensor, truth: Truth, reach: int) -> Tensor:
    """For a truth whose exposure differs. The means are matched first, or they bias the shift."""
    (height, width), border = shape_of(truth.image), truth.border
    mean = restored[:, border : border + height, border : border + width].mean().clamp(min=1e-6)
    return scaled_to(align(restored * (truth.image.mean() / mean), truth, reach), truth.image)


def measure(restored: Tensor, truths: Iterable[Truth], reach: int) -> tuple[Quality, Tensor]:
    """The quality against the best-matching truth, and the picture aligned to it."""
    aligned, target = best_match(restored, truths, partial(align, reach=reach))
    return quality(aligned, target), aligned


def best_match(
    restored: Tensor, truths: Iterable[Truth], aligner: Callable[[Tensor, Truth], Tensor]
) -> tuple[Tensor, Tensor]:
    pairs = ((aligner(restored, truth), truth.image.double()) for truth in truths)
    return min(pairs, key=lambda pair: float((pair[0] - pair[1]).square().mean()))


def quality(aligned: Tensor, target: Tensor) -> Quality:
    error = max(float((aligned - target).square().sum()), 1e-10 * target.numel())
    ssim = structural_similarity(
        aligned.float().numpy(),
        target.float().numpy(),
        data_range=1,
        channel_axis=0,
        gaussian_weights=True,
        use_sample_covariance=False,
    )
    return Quality(error, -10 * math.log10(error / target.numel()), float(ssim))
