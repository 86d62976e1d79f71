"""Checking a kernel that a user gave."""

from torch import Tensor

from unrolled.errors import UnrolledError
from unrolled.limits import check_kernel_size
from unrolled.ops.kernels import total


def normalise_kernel(kernel: Tensor) -> Tensor:
    """Check a kernel that a user gave, and scale it to unit sum."""
    if kernel.ndim < 2 or kernel.numel() == 0:
        raise UnrolledError("a kernel must be a two-dimensional array")
    check_kernel_size(kernel.shape[-1], kernel.shape[-2])
    if not kernel.isfinite().all():
        raise UnrolledError("the kernel holds NaN or infinite values")
    if kernel.min() < -1e-3 * kernel.max().abs() or not (total(kernel) > 0).all():
        raise UnrolledError("a kernel must have a positive sum and no negative values")
    kernel = kernel.clamp(min=0)
    return kernel / total(kernel)
