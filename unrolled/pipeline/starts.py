"""The ways to start a solver on a part of a picture."""

import math

from torch import Tensor
from torch.nn import functional

from unrolled.core import Solver
from unrolled.methods.default import KernelStep
from unrolled.ops import kernels
from unrolled.ops.alignment import find_shift
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import dilated, filled, window_sums
from unrolled.pipeline import trails
from unrolled.pipeline.frame import Frame

_WIDENING = 1.3


def haze(kernel: Tensor) -> float:
    """The share of the weight in values under a quarter of the kernel's typical height."""
    kernel = kernel.detach()
    return float(kernel[kernel < kernel.square().sum() / 4].sum())


def likeness(first: Tensor, second: Tensor) -> float:
    """The correlation of two kernels in one window, a little smoothed, at the best shift."""
    moved = kernels.resample(first, shape_of(first), (1, 1), find_shift(first, second))
    ours, theirs = (functional.avg_pool2d(k.detach(), 3, 1, 1).flatten(1) for k in (moved, second))
    return float(functional.cosine_similarity(ours, theirs))


def without_haze(kernel: Tensor) -> Tensor:
    """In a large window, faint specks add up. If they weigh much, keep the path alone."""
    smooth = functional.avg_pool2d(kernel.detach(), 5, 1, 2)
    path = kernel * dilated((smooth > 0.1 * kernels.total(smooth * kernel)).to(kernel), 1)
    return kernels.project(path) if path.sum() < 0.92 else kernel


def heaviest_window(kernel: Tensor, shape: Shape) -> Tensor:
    sums = window_sums(kernel.detach()[0, 0].cpu().double(), shape)
    top, left = divmod(int(sums.argmax()), sums.shape[1])
    return kernels.project(kernel[..., top : top + shape[0], left : left + shape[1]])


def _haze_limit(solver: Solver) -> float:
    steps = (part for part in solver.modules() if isinstance(part, KernelStep))
    return min((step.haze_limit for step in steps if step.haze_limit is not None), default=math.inf)


def plain_kernel(
    evidence: Frame, solver: Solver, shape: Shape, second_start: bool = True
) -> Tensor:
    """A kernel that fills its window has no room to move at the coarse levels, and can stick."""
    if trails.takes_trail(solver):
        return night_kernel(evidence, solver, shape)
    picture, ignored = evidence.read(), evidence.ignored()
    masks = () if ignored is None else (ignored,)
    kernel = solver(picture, shape, *masks)
    if not second_start or haze(kernel) <= _haze_limit(solver):
        return kernel
    sizes = zip(shape, evidence.shape, strict=True)
    rows, columns = (min(int(_WIDENING * size) | 1, side) for size, side in sizes)
    return min(kernel, heaviest_window(solver(picture, (rows, columns), *masks), shape), key=haze)


def with_lamps(picture: Tensor, ignored: Tensor | None) -> Tensor | None:
    mask = trails.lamps(picture) if ignored is None else trails.lamps(picture).maximum(ignored)
    return mask if mask.any() else None


def trail_in(evidence: Frame, shape: Shape) -> Tensor:
    return trails.find_trail(filled(evidence.read(), evidence.ignored()), shape)


def night_kernel(
    evidence: Frame, solver: Solver, shape: Shape, trail: Tensor | None = None
) -> Tensor:
    """The lamps are left out of the fit, and their trail is shown instead."""
    picture, ignored = evidence.read(), evidence.ignored()
    trail = trail_in(evidence, shape) if trail is None else trail
    return solver(picture, shape, with_lamps(picture, ignored), trail)
