"""Finding how large a window the kernel needs."""

import math

import torch
from torch import Tensor

from unrolled.core import Solver
from unrolled.limits import LARGEST_FOUND_KERNEL
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import resize

_PROBE_WINDOW = 39
_SMALLEST_WINDOW = 21


def odd(size: float) -> int:
    return 2 * math.floor(size / 2) + 1


def largest_window(shape: Shape) -> int:
    """A picture cannot tell a kernel much over a quarter of its own size."""
    return min(LARGEST_FOUND_KERNEL, odd(max(min(shape) / 3.5, min(min(shape) / 2, 31))))


def span(kernel: Tensor) -> float:
    """The longer side of the box that holds a kernel, its haze apart."""
    first, last = kernels.bounds(kernels.prune(kernel, kernel.new_tensor(0.04)), tail=0.01)
    return float((last - first).max()) + 1


def rim_share(kernel: Tensor) -> float:
    """The weight in the outermost pixels. If there is much, the window has cut the kernel."""
    return float(1 - kernel[..., 1:-1, 1:-1].sum()) if min(shape_of(kernel)) > 4 else 0.0


@torch.no_grad()
def find_window(blurred: Tensor, solver: Solver) -> int:
    """Estimate the kernel on a reduced picture, where even the largest window is small."""
    height, width = shape_of(blurred)
    largest = largest_window((height, width))
    if largest <= _PROBE_WINDOW:
        return largest
    reduction = largest / _PROBE_WINDOW
    small = resize(blurred, (round(height / reduction), round(width / reduction)))
    extent = span(solver(small, _PROBE_WINDOW)) * reduction
    return min(largest, max(_SMALLEST_WINDOW, odd(1.25 * extent + 6)))
