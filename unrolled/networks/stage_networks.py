"""The two small networks that learned stages use."""

from contextlib import nullcontext

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.layers import Residual, unfolded
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import full_precision


def _convolution(inputs: int, outputs: int, dilation: int = 1) -> nn.Conv2d:
    return nn.Conv2d(inputs, outputs, 3, padding=dilation, dilation=dilation)


def _initialise(network: nn.Module, last: nn.Conv2d) -> None:
    """Start with a silent output, so that an untrained stage is its classical part alone."""
    for layer in network.modules():
        if isinstance(layer, nn.Conv2d) and layer.bias is not None:
            nn.init.kaiming_normal_(layer.weight, a=1.0)
            nn.init.zeros_(layer.bias)
    nn.init.zeros_(last.weight)
    network.to(memory_format=torch.channels_last)


def _residual(width: int) -> Residual:
    return Residual(_convolution(width, width), _convolution(width, width))


class ImageNetwork(nn.Module):
    """A U-Net that works at a half and a quarter of the resolution, where a CPU is quick."""

    def __init__(self, inputs: int, outputs: int, width: int) -> None:
        super().__init__()
        self.enter = nn.Conv2d(inputs, width, 4, stride=2, padding=1)
        self.encode = _convolution(width, width)
        self.down = nn.Conv2d(width, 2 * width, 2, stride=2)
        self.middle = _residual(2 * width)
        self.up = nn.Conv2d(2 * width, 4 * width, 1)
        self.decode = _residual(width)
        self.leave = _convolution(width, 4 * outputs)
        _initialise(self, self.leave)

    def forward(self, planes: Tensor) -> Tensor:
        height, width = shape_of(planes)
        padded = planes
        if height % 4 or width % 4:
            padded = functional.pad(planes, (0, -width % 4, 0, -height % 4))
        # Each large tensor is let go at once, so that the next can reuse its memory.
        features = self.enter(padded)
        features = self.encode(features.relu()).relu_() + features
        coarse = self.up(self.middle(self.down(features)))
        features = functional.pixel_shuffle(coarse, 2).add_(features)
        del coarse
        output = unfolded(self.leave(self.decode(features)))
        return output[..., :height, :width].to(planes.dtype)


class KernelNetwork(nn.Module):
    """Dilated convolutions that see far enough to follow a faint trail."""

    def __init__(self, inputs: int, outputs: int, width: int) -> None:
        super().__init__()
        self.enter = _convolution(inputs, width)
        self.layers = nn.ModuleList(_convolution(width, width, step) for step in (1, 2, 3))
        self.leave = _convolution(width, outputs)
        _initialise(self, self.leave)

    def forward(self, planes: Tensor) -> Tensor:
        # On a CPU, a dilated convolution in bfloat16 gets a corrupt gradient from 33 pixels up.
        with full_precision(planes) if torch.is_grad_enabled() else nullcontext():
            features = self.enter(planes).relu_()
            for layer in self.layers:
                features = features + layer(features).relu_()
            return self.leave(features).to(planes.dtype).contiguous()
