"""Finding the shift between two signals, and undoing it."""

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.borders import taper
from unrolled.ops.differences import gradient
from unrolled.ops.fourier import Shape, fast_size, frequencies, shape_of, translation
from unrolled.ops.images import luminance


def multiplicity(grid: Shape, template: Tensor) -> Tensor:
    """How many frequencies each column of an even-sized ``rfft2`` stands for."""
    ends = template.new_ones(1)
    return torch.cat((ends, 2 * template.new_ones(grid[1] // 2 - 1), ends))


def cross_spectrum(moved: Tensor, fixed: Tensor, grid: Shape) -> Tensor:
    """Its inverse transform is their correlation, which peaks at the shift of ``moved``."""
    return torch.fft.rfft2(moved, s=grid) * torch.fft.rfft2(fixed, s=grid).conj()


@torch.no_grad()
def peak_position(spectrum: Tensor, grid: Shape) -> Tensor:
    """Where the inverse transform is greatest, to a sixteenth of a pixel."""
    signal = torch.fft.irfft2(spectrum, s=grid)
    index = signal.flatten(1).argmax(1)
    whole = [(index // grid[1], grid[0]), (index % grid[1], grid[1])]
    position = torch.stack([(at + size // 2) % size - size // 2 for at, size in whole], 1)
    position = position.to(signal.dtype)
    fine = torch.linspace(-0.75, 0.75, 25, dtype=signal.dtype, device=signal.device)
    rows, columns = (torch.exp(1j * fine[:, None] * f.flatten()) for f in frequencies(grid, signal))
    centred = spectrum * translation(-position, grid) * multiplicity(grid, signal)
    index = (rows @ centred @ columns.T).real.flatten(1).argmax(1)
    return position + torch.stack((fine[index // len(fine)], fine[index % len(fine)]), 1)


def find_shift(moved: Tensor, fixed: Tensor) -> Tensor:
    """(down, right) for each of a batch of signals that fade to zero at their borders."""
    rows, columns = (fast_size(size + size // 2) for size in shape_of(moved))
    spectrum = cross_spectrum(moved, fixed, (rows, columns))
    return peak_position(spectrum.sum(1, keepdim=True), (rows, columns))


def picture_shift(moved: Tensor, fixed: Tensor, ramp: int, weight: Tensor | float = 1.0) -> Tensor:
    """As ``find_shift``, by the pictures' edges. Those within ``ramp`` of a border count less."""
    window = taper(shape_of(fixed), (ramp, ramp), fixed) * weight
    return find_shift(*(gradient(luminance(picture)) * window for picture in (moved, fixed)))


def read_at(
    planes: Tensor, top: Tensor | float, left: Tensor | float, shape: Shape | None = None
) -> Tensor:
    """The part of a batch of one that begins there, between pixels. Its borders go on outside."""
    height, width = shape or shape_of(planes)
    places = (torch.arange(size).to(planes) + by for size, by in ((width, left), (height, top)))
    grid = torch.stack(torch.meshgrid(*places, indexing="xy"), -1)[None]
    grid = (2 * grid + 1) / planes.new_tensor(shape_of(planes)[::-1]) - 1
    return functional.grid_sample(planes, grid, "bicubic", "border", align_corners=False)
