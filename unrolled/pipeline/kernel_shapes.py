"""What a kernel's shape tells."""

from torch import Tensor
from torch.nn import functional

from unrolled.ops import kernels
from unrolled.ops.alignment import find_shift
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import dilated, window_sums

_WIDE = 59


def span(kernel: Tensor) -> float:
    """The longer side of the box that holds a kernel, its haze apart."""
    first, last = kernels.bounds(kernels.prune(kernel, kernel.new_tensor(0.04)), tail=0.01)
    return float((last - first).max()) + 1


def core_span(kernel: Tensor) -> float:
    return span(kernels.prune(kernel, kernel.new_tensor(0.25)))


def rim_share(kernel: Tensor) -> float:
    """The weight in the outermost pixels. If there is much, the window has cut the kernel."""
    return float(1 - kernel.detach()[..., 1:-1, 1:-1].sum()) if min(shape_of(kernel)) > 4 else 0.0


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


def cleared(kernel: Tensor) -> Tensor:
    """As it will be used."""
    return without_haze(kernel) if max(shape_of(kernel)) > _WIDE else kernel


def heaviest_window(kernel: Tensor, shape: Shape) -> Tensor:
    sums = window_sums(kernel.detach()[0, 0].cpu().double(), shape)
    top, left = divmod(int(sums.argmax()), sums.shape[1])
    return kernels.project(kernel[..., top : top + shape[0], left : left + shape[1]])
