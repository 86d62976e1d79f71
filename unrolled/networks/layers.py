"""The layers that the networks share."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.ops.fourier import shape_of


class MatrixConvolution(nn.Module):
    """A convolution whose weight is kept as a matrix, which marks it for Muon to train."""

    def __init__(
        self, inputs: int, outputs: int, size: int = 3, stride: int = 1, gain: float = 1.0
    ) -> None:
        super().__init__()
        self.size, self.stride = size, stride
        fan_in = inputs * size * size
        self.matrix = nn.Parameter(torch.randn(outputs, fan_in) * (gain / fan_in**0.5))
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, features: Tensor) -> Tensor:
        weight = self.matrix.view(len(self.matrix), self.size, self.size, -1).permute(0, 3, 1, 2)
        padding = (self.size - self.stride + 1) // 2
        return functional.conv2d(features, weight, self.bias, self.stride, padding)


class Residual(nn.Module):
    def __init__(self, first: nn.Module, second: nn.Module) -> None:
        super().__init__()
        self.first, self.second = first, second

    def forward(self, features: Tensor) -> Tensor:
        return self.second(self.first(features).relu_()).add_(features)


def matrix_residual(width: int) -> Residual:
    return Residual(MatrixConvolution(width, width), MatrixConvolution(width, width, gain=0.3))


def squashed(planes: list[Tensor], multiple: int) -> Tensor:
    """Planes as bounded channels, padded to a multiple, laid out as convolutions prefer."""
    device, (height, width) = planes[0].device.type, shape_of(planes[0])
    if device != "meta" and torch.is_autocast_enabled(device):  # First, so that less is moved.
        planes = [plane.to(torch.get_autocast_dtype(device)) for plane in planes]
    joined = functional.hardtanh_(torch.cat(planes, dim=1), -8, 8)
    joined = joined.contiguous(memory_format=torch.channels_last)
    if height % multiple or width % multiple:
        joined = functional.pad(joined, (0, -width % multiple, 0, -height % multiple), "replicate")
    return joined


def unfolded(features: Tensor) -> Tensor:
    """``pixel_shuffle`` by two, from the convolutions' layout to plain planes in one copy."""
    count, channels, rows, columns = features.shape
    squares = features.unflatten(1, (-1, 2, 2)).permute(0, 1, 4, 2, 5, 3)
    return squares.reshape(count, channels // 4, 2 * rows, 2 * columns)


def stack_planes(*planes: Tensor) -> Tensor:
    """Join pictures and per-picture constants as channels, laid out as convolutions prefer."""
    shape = (len(planes[0]), 1, *shape_of(planes[0]))
    joined = torch.cat([p if p.shape[2:] == shape[2:] else p.expand(shape) for p in planes], dim=1)
    return joined.contiguous(memory_format=torch.channels_last)
