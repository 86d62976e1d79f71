"""Convolution through real FFTs. A kernel's origin is at index ``size // 2``."""

import math

import torch
from torch import Tensor
from torch.nn import functional

Shape = tuple[int, int]


def shape_of(tensor: Tensor) -> Shape:
    return tensor.shape[-2], tensor.shape[-1]


def fast_size(size: int) -> int:
    """The least multiple of four, not below ``size``, with no prime factor above five."""
    candidate = 4 * math.ceil(size / 4)
    while True:
        rest = candidate
        for prime in (2, 3, 5):
            while rest % prime == 0:
                rest //= prime
        if rest == 1:
            return candidate
        candidate += 4


def power(spectrum: Tensor) -> Tensor:
    """Squared magnitude, without the square root that ``abs`` would take."""
    return (spectrum * spectrum.conj()).real


def transfer(kernel: Tensor, shape: Shape) -> Tensor:
    """The spectrum that multiplies an image of ``shape`` to convolve it circularly."""
    height, width = shape_of(kernel)
    padded = functional.pad(kernel, (0, shape[1] - width, 0, shape[0] - height))
    return torch.fft.rfft2(padded.roll((-(height // 2), -(width // 2)), (-2, -1)))


def around_origin(periodic: Tensor, shape: Shape) -> Tensor:
    """Cut a window from a periodic array, so that index zero lands on ``shape // 2``."""
    for axis, size in zip((-2, -1), shape, strict=True):
        offsets = torch.arange(-(size // 2), size - size // 2, device=periodic.device)
        periodic = periodic.index_select(axis, offsets % periodic.shape[axis])
    return periodic


def frequencies(shape: Shape, template: Tensor) -> tuple[Tensor, Tensor]:
    """Radians per pixel along the rows and the columns of an ``rfft2``."""
    rows = torch.fft.fftfreq(shape[0], dtype=template.dtype, device=template.device)
    columns = torch.fft.rfftfreq(shape[1], dtype=template.dtype, device=template.device)
    return 2 * math.pi * rows[:, None], 2 * math.pi * columns[None, :]


def translation(shift: Tensor, shape: Shape) -> Tensor:
    """The spectrum that moves each image by its row of ``shift``: (down, right) in pixels."""
    rows, columns = frequencies(shape, shift)
    down, right = shift[:, 0, None, None, None], shift[:, 1, None, None, None]
    return torch.exp(-1j * rows * down) * torch.exp(-1j * columns * right)


class ValidConvolution:
    """Blur as a camera does: only pixels whose whole neighbourhood is known come out."""

    def __init__(self, kernel: Tensor, image_shape: Shape) -> None:
        self.image_shape = image_shape
        self.grid = (fast_size(image_shape[0]), fast_size(image_shape[1]))
        self.margin = (kernel.shape[-2] - 1, kernel.shape[-1] - 1)
        self.spectrum = torch.fft.rfft2(kernel, s=self.grid)
        self.conjugate = self.spectrum.conj().resolve_conj()

    def __call__(self, image: Tensor) -> Tensor:
        full = torch.fft.irfft2(torch.fft.rfft2(image, s=self.grid) * self.spectrum, s=self.grid)
        (top, left), (bottom, right) = self.margin, self.image_shape
        return full[..., top:bottom, left:right]

    def adjoint(self, blurred: Tensor) -> Tensor:
        (top, left), (bottom, right) = self.margin, self.image_shape
        padded = functional.pad(blurred, (left, self.grid[1] - right, top, self.grid[0] - bottom))
        full = torch.fft.irfft2(torch.fft.rfft2(padded) * self.conjugate, s=self.grid)
        return full[..., :bottom, :right]


def blur(image: Tensor, kernel: Tensor) -> Tensor:
    """Valid convolution: the result is smaller than ``image`` by the kernel's size less one."""
    return ValidConvolution(kernel, shape_of(image))(image)
