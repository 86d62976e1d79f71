"""A second start, for when the first has settled on the wrong kernel."""

from torch import Tensor

from unrolled.core import Solver
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import window_sums

_WIDENING = 1.3


def haze(kernel: Tensor) -> float:
    """The share of the weight in values under a quarter of the kernel's typical height."""
    kernel = kernel.detach()
    return float(kernel[kernel < kernel.square().sum() / 4].sum())


def heaviest_window(kernel: Tensor, shape: Shape) -> Tensor:
    sums = window_sums(kernel.detach()[0, 0].cpu().double(), shape)
    top, left = divmod(int(sums.argmax()), sums.shape[1])
    return kernels.project(kernel[..., top : top + shape[0], left : left + shape[1]])


def best_kernel(evidence: Tensor, solver: Solver, shape: Shape) -> Tensor:
    """A kernel that fills its window has no room to move at the coarse levels, and can stick."""
    kernel = solver(evidence, shape)
    limit = getattr(getattr(solver.stage, "kernel_step", None), "haze_limit", None)
    if limit is None or haze(kernel) <= limit:
        return kernel
    sizes = zip(shape, shape_of(evidence), strict=True)
    rows, columns = (min(int(_WIDENING * size) | 1, side) for size, side in sizes)
    return min(kernel, heaviest_window(solver(evidence, (rows, columns)), shape), key=haze)
