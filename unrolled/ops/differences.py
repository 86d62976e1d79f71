"""Periodic forward differences, in space and in frequency."""

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape, frequencies


def gradient(image: Tensor) -> Tensor:
    """Downward and rightward differences, as two channels."""
    return torch.cat((image.roll(-1, -2), image.roll(-1, -1)), dim=-3) - image


def gradient_adjoint(field: Tensor) -> Tensor:
    down, right = field.chunk(2, dim=-3)
    return down.roll(1, -2) + right.roll(1, -1) - down - right


def squared_length(field: Tensor) -> Tensor:
    down, right = field.chunk(2, dim=-3)
    return torch.addcmul(down * down, right, right)


def length(field: Tensor) -> Tensor:
    """Length of each vector, with a finite derivative at zero."""
    return (squared_length(field) + 1e-16).sqrt()


def gradient_transfer(shape: Shape, template: Tensor) -> Tensor:
    """The two spectra by which ``gradient`` multiplies."""
    down, right = (torch.exp(1j * angle) - 1 for angle in frequencies(shape, template))
    return torch.stack(torch.broadcast_tensors(down, right))


def gradient_power(shape: Shape, template: Tensor) -> Tensor:
    """The spectrum of ``gradient_adjoint(gradient(.))``."""
    rows, columns = frequencies(shape, template)
    return 4 * (rows / 2).sin().square() + 4 * (columns / 2).sin().square()
