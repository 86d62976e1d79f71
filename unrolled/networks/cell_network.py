"""The network with which the helpers judge a picture, cell by cell."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.layers import MatrixConvolution, matrix_residual, squashed
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import luminance

CELL = 8


class CellNetwork(nn.Module):
    def __init__(self, inputs: int, outputs: int, width: int) -> None:
        super().__init__()
        self.enter = MatrixConvolution(inputs, width, 4, stride=2)
        self.second = MatrixConvolution(width, 2 * width, 4, stride=2, gain=1.4)
        self.fine = MatrixConvolution(2 * width, 2 * width)
        self.third = MatrixConvolution(2 * width, 3 * width, 2, stride=2)
        self.middle = matrix_residual(3 * width)
        self.down = MatrixConvolution(3 * width, 3 * width, 2, stride=2)
        self.coarse = nn.Sequential(matrix_residual(3 * width), matrix_residual(3 * width))
        self.last = matrix_residual(3 * width)
        self.leave = nn.Conv2d(3 * width, outputs, 1)

    def forward(self, planes: list[Tensor], bias: Tensor | None = None) -> Tensor:
        """``bias`` is added to each cell's features, before it sees its neighbours."""
        rows, columns = (math.ceil(size / CELL) for size in shape_of(planes[0]))
        features = self.second(self.enter(squashed(planes, 2 * CELL)).relu_())
        features = self.third(self.fine(features.relu()).relu_() + features)
        if bias is not None:
            features = features + functional.pad(bias, (0, columns % 2, 0, rows % 2), "replicate")
        features = self.middle(features)
        coarse = functional.interpolate(self.coarse(self.down(features)), scale_factor=2)
        outputs = self.leave(self.last(features + coarse).relu())
        return outputs[..., :rows, :columns].to(planes[0].dtype).contiguous()


def slopes_of(grey: Tensor) -> Tensor:
    down, right = grey.diff(dim=-2, append=grey[..., -1:, :]), grey.diff(append=grey[..., -1:])
    return torch.cat((down, right), dim=1)


def chroma_of(picture: Tensor) -> Tensor:
    return picture.expand(-1, 3, -1, -1)[:, ::2] - luminance(picture)


def squeezed(values: Tensor) -> Tensor:
    """Two thirds of asinh. torch's own is not vectorised, and is several times as slow on a CPU."""
    return (values.abs() + (values.square() + 1).sqrt()).log().copysign(values) / 1.5
