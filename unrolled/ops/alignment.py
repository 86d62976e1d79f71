"""Finding the shift between two signals."""

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape, fast_size, frequencies, shape_of, translation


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
