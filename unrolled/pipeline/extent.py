"""Finding how large a window the kernel needs, and the scale at which to work."""

import math

import torch
from torch import Tensor

from unrolled.limits import LARGEST_FOUND_KERNEL
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import resize
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import evidence_for
from unrolled.pipeline.starts import night_kernel, plain_kernel
from unrolled.pipeline.toolkit import Toolkit
from unrolled.pipeline.trails import SURE_VOTE, find_trail

MOST_ON_RIM = 0.04
_PROBE_WINDOW = 39
_SMALLEST_WINDOW = 21
_USUAL_LIMIT = 151
_WORKING_WINDOW = 101


def odd(size: float) -> int:
    return 2 * math.floor(size / 2) + 1


def largest_window(shape: Shape) -> int:
    """A picture cannot tell a kernel much over a quarter of its own size."""
    return min(LARGEST_FOUND_KERNEL, odd(max(min(shape) / 3.5, min(min(shape) / 2, 31))))


def span(kernel: Tensor) -> float:
    """The longer side of the box that holds a kernel, its haze apart."""
    first, last = kernels.bounds(kernels.prune(kernel, kernel.new_tensor(0.04)), tail=0.01)
    return float((last - first).max()) + 1


def core_span(kernel: Tensor) -> float:
    return span(kernels.prune(kernel, kernel.new_tensor(0.25)))


def rim_share(kernel: Tensor) -> float:
    """The weight in the outermost pixels. If there is much, the window has cut the kernel."""
    return float(1 - kernel.detach()[..., 1:-1, 1:-1].sum()) if min(shape_of(kernel)) > 4 else 0.0


def working_reduction(window: int, shape: Shape) -> int:
    """A long shake leaves a large picture no fine detail, so it is measured on a smaller copy."""
    return max(1, min(math.ceil(window / _WORKING_WINDOW), min(shape) // 600))


def _probed_extent(frame: Frame, tools: Toolkit, largest: int) -> float:
    """Estimate the kernel on a reduced picture, where even the largest window is small."""
    factor = max(1, largest // (2 * _PROBE_WINDOW))
    part = evidence_for(
        frame.reduced(factor), tools.solver.region_side // factor, largest // factor
    )
    zoom = _PROBE_WINDOW * factor / largest
    shape, ignored = (round(part.shape[0] * zoom), round(part.shape[1] * zoom)), part.ignored()
    left_out = None if ignored is None else resize(ignored, shape)[0, 0] > 0.3
    small = Frame(resize(part.read(), shape)[0], 1.0, 1.0, part.dtype, part.device, left_out)
    window = (_PROBE_WINDOW, _PROBE_WINDOW)
    with quick_networks(small.pixels):
        extent = span(plain_kernel(small, tools.solver, window, second_start=False))
        if tools.night is not None and find_trail(small.read(), window).sum() > SURE_VOTE:
            extent = max(extent, span(night_kernel(small, tools.night, window)))
    return extent * largest / _PROBE_WINDOW


@torch.no_grad()
def find_window(frame: Frame, tools: Toolkit) -> int:
    largest = largest_window(frame.shape)
    if largest <= _PROBE_WINDOW:
        return largest
    limit = largest if largest > 1.6 * _USUAL_LIMIT else min(largest, _USUAL_LIMIT + 20)
    extent = _probed_extent(frame, tools, limit)
    if limit > 2 * _USUAL_LIMIT and extent < _USUAL_LIMIT / 2:  # Too short to measure so coarsely.
        extent = _probed_extent(frame, tools, _USUAL_LIMIT)
    return min(largest, max(_SMALLEST_WINDOW, odd(1.25 * extent + 6)))
