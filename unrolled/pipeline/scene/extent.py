"""Finding how large a window the kernel needs, and the scale at which to work."""

import math

import torch

from unrolled.limits import LARGEST_FOUND_KERNEL
from unrolled.ops.fourier import Shape
from unrolled.ops.images import resize
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.kernel_shapes import span
from unrolled.pipeline.scene.trails import is_sure
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.starts import night_kernel, plain_kernel
from unrolled.pipeline.toolkit import Toolkit

_PROBE_WINDOW = 39
_SMALLEST_WINDOW = 21
_USUAL_LIMIT = 151
_WORKING_WINDOW = 101


def odd(size: float) -> int:
    return 2 * math.floor(size / 2) + 1


def largest_window(shape: Shape) -> int:
    """A picture cannot tell a kernel much over a quarter of its own size."""
    return min(LARGEST_FOUND_KERNEL, odd(max(min(shape) / 3.5, min(min(shape) / 2, 31))))


def working_reduction(window: int, shape: Shape) -> int:
    """A long shake leaves a large picture no fine detail, so it is measured on a smaller copy."""
    return max(1, min(math.ceil(window / _WORKING_WINDOW), min(shape) // 600))


def _probed_extent(view: View, tools: Toolkit, largest: int) -> float:
    """Estimate the kernel on a reduced picture, where even the largest window is small."""
    factor = max(1, largest // (2 * _PROBE_WINDOW))
    part = view.reduced(factor).evidence(tools.solver.region_side // factor, largest // factor)
    zoom = _PROBE_WINDOW * factor / largest
    shape, frame = (round(part.shape[0] * zoom), round(part.shape[1] * zoom)), part.frame
    left_out = None if part.ignored is None else resize(part.ignored, shape)[0, 0] > 0.3
    small = View(Frame(resize(part.picture, shape)[0], 1, 1, frame.dtype, frame.device, left_out))
    window = (_PROBE_WINDOW, _PROBE_WINDOW)
    with quick_networks(small.picture):
        extent = span(plain_kernel(small, tools.solver, window, second_start=False))
        if tools.night is not None and is_sure(small.trail(window)):
            extent = max(extent, span(night_kernel(small, tools.night, window)))
    return extent * largest / _PROBE_WINDOW


@torch.no_grad()
def find_window(view: View, tools: Toolkit) -> int:
    largest = largest_window(view.shape)
    if largest <= _PROBE_WINDOW:
        return largest
    # Plain surroundings tell nothing of a kernel.
    largest = min(largest, max(_PROBE_WINDOW, odd(max(view.detailed_shape) / 3)))
    limit = largest if largest > 1.6 * _USUAL_LIMIT else min(largest, _USUAL_LIMIT + 20)
    extent = _probed_extent(view, tools, limit)
    if limit > 2 * _USUAL_LIMIT and extent < _USUAL_LIMIT / 2:  # Too short to measure so coarsely.
        extent = _probed_extent(view, tools, _USUAL_LIMIT)
    return min(largest, max(_SMALLEST_WINDOW, odd(1.25 * extent + 6)))
