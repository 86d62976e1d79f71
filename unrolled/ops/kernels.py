"""Keeping a kernel non-negative, of unit sum, and inside its window."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.borders import pad_to
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.gates import step_gate
from unrolled.ops.precision import full_precision


def total(tensor: Tensor) -> Tensor:
    return tensor.sum((-2, -1), keepdim=True)


def peak(tensor: Tensor) -> Tensor:
    return tensor.amax((-2, -1), keepdim=True)


def identity(shape: Shape, template: Tensor) -> Tensor:
    """One kernel that does not blur, for each item of ``template``."""
    ones = template.new_ones(template.shape[0], 1, 1, 1)
    return pad_to(ones, shape).roll((shape[0] // 2, shape[1] // 2), (-2, -1))


def project(kernel: Tensor) -> Tensor:
    """Drop negative values and scale to unit sum. If nothing is left, give the identity."""
    positive = kernel.relu()
    mass = total(positive)
    return torch.where(
        mass > 1e-12, positive / mass.clamp(min=1e-12), identity(shape_of(kernel), kernel)
    )


def prune(kernel: Tensor, share: Tensor) -> Tensor:
    """Zero whatever lies below ``share`` of the peak, then project."""
    return project(kernel * step_gate(kernel.relu(), share * peak(kernel).relu()))


def _marginals(kernel: Tensor) -> tuple[Tensor, Tensor]:
    return kernel.sum((-3, -1)), kernel.sum((-3, -2))


def centre_of_mass(kernel: Tensor) -> Tensor:
    """(down, right) from the origin, for each kernel of unit sum."""
    centres = []
    for mass in _marginals(kernel):
        size = mass.shape[-1]
        centres.append((mass * (torch.arange(size, device=mass.device) - size // 2)).sum(-1))
    return torch.stack(centres, dim=-1)


def bounds(kernel: Tensor, tail: float) -> tuple[Tensor, Tensor]:
    """First and last (row, column), from the origin, once ``tail`` is cut from each side."""
    first, last = [], []
    for mass in _marginals(kernel):
        running, origin = mass.cumsum(-1), mass.shape[-1] // 2
        first.append((running < tail).sum(-1) - origin)
        last.append((running < 1 - tail).sum(-1) - origin)
    return torch.stack(first, -1).to(kernel.dtype), torch.stack(last, -1).to(kernel.dtype)


def resample(kernel: Tensor, shape: Shape, zoom: tuple[float, float], centre: Tensor) -> Tensor:
    """Magnify by ``zoom`` into a window of ``shape`` whose origin falls on ``centre``."""
    axes = []
    for axis, (old, new) in enumerate(zip(shape_of(kernel), shape, strict=True)):
        offsets = torch.arange(new, dtype=kernel.dtype, device=kernel.device) - new // 2
        source = offsets / zoom[axis] + centre[:, axis, None] + old // 2
        axes.append((2 * source + 1) / old - 1)
    rows, columns = torch.broadcast_tensors(axes[0][:, :, None], axes[1][:, None, :])
    grid = torch.stack((columns, rows), dim=-1)
    return project(functional.grid_sample(kernel, grid, mode="bicubic", align_corners=False))


def enlarge(kernel: Tensor, shape: Shape, zoom: tuple[float, float]) -> Tensor:
    """Carry a kernel to a finer level, centred so that both of its tails have room."""
    first, last = bounds(kernel.detach(), tail=0.02)
    return resample(kernel, shape, zoom, ((first + last) / 2).trunc())


def reduce(kernel: Tensor, factor: float) -> Tensor:
    """The kernel of a picture made smaller by ``factor``; sum and centre of mass are kept."""
    shares = []
    for size in shape_of(kernel):
        reach = math.ceil(size // 2 / factor)
        old = torch.arange(size, dtype=kernel.dtype, device=kernel.device) - size // 2
        new = torch.arange(-reach, reach + 1, dtype=kernel.dtype, device=kernel.device)
        shares.append((1 - (new[:, None] - old / factor).abs()).relu())
    with full_precision(kernel):
        return shares[0] @ kernel @ shares[1].T


def centred(kernel: Tensor) -> Tensor:
    """With its centre of mass at the origin, in the same window."""
    return resample(kernel, shape_of(kernel), (1, 1), centre_of_mass(kernel))


def rescaled(
    kernel: Tensor, shape: Shape, old: tuple[float, float], new: tuple[float, float]
) -> Tensor:
    """Carry a kernel from a level of one scale to a level of another."""
    if new[0] < old[0]:
        return project(pad_window(reduce(kernel, old[0] / new[0]), shape))
    return enlarge(kernel, shape, (new[0] / old[0], new[1] / old[1]))


def pad_window(kernel: Tensor, shape: Shape) -> Tensor:
    """The same kernel in another window, with its origin kept. A smaller window crops it."""
    rows, columns = shape_of(kernel)
    top, left = shape[0] // 2 - rows // 2, shape[1] // 2 - columns // 2
    return functional.pad(kernel, (left, shape[1] - columns - left, top, shape[0] - rows - top))


def reduced_sharply(kernel: Tensor, factor: int) -> Tensor:
    """As ``reduce``, for a smooth kernel, which this leaves no smoother."""
    if factor == 1:
        return kernel
    rows, columns = (size // factor | 1 for size in shape_of(kernel))
    return resample(kernel, (rows, columns), (1 / factor,) * 2, kernel.new_zeros(len(kernel), 2))


def _covariance(kernel: Tensor) -> Tensor:
    axes = (torch.arange(size, device=kernel.device) for size in shape_of(kernel))
    places = torch.stack(torch.meshgrid(*axes, indexing="ij")).flatten(1).to(kernel.dtype)
    return places.cov(correction=0, aweights=kernel.detach().flatten())


def spread(kernel: Tensor) -> float:
    """The root-mean-square distance of one kernel's weight from its centre, in pixels."""
    return float(_covariance(kernel).trace().sqrt())


def roundness_and_filling(kernel: Tensor) -> tuple[float, float]:
    """Its narrower spread over its wider; and the share of that ellipse which it fills."""
    narrow, wide = (torch.linalg.eigvalsh(_covariance(kernel).cpu()) + 1 / 12).sqrt().tolist()
    return narrow / wide, 1 / float(kernel.detach().square().sum()) / (4 * math.pi * narrow * wide)


def is_disc(kernel: Tensor) -> bool:
    """Whether it is about round and filled, as a lens's blur is and a shake's is not."""
    roundness, filling = roundness_and_filling(kernel)
    return roundness > 0.63 and filling > 0.6
