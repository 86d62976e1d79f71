"""The U-Net of the ``camera`` deconvolution, and the layers that it shares with the judge."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.ops.fourier import shape_of


class MatrixConvolution(nn.Module):
    """A convolution whose weight is kept as a matrix, which is what ``torch.optim.Muon`` takes."""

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


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = MatrixConvolution(width, width)
        self.second = MatrixConvolution(width, width, gain=0.3)

    def forward(self, features: Tensor) -> Tensor:
        return self.second(self.first(features).relu_()).add_(features)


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


class ColourNetwork(nn.Module):
    """Works at a half, a quarter and an eighth of the resolution, and remembers its last call."""

    def __init__(self, inputs: int, conditions: int, outputs: int, width: int) -> None:
        super().__init__()
        self.enter = MatrixConvolution(inputs, width, 4, stride=2)
        self.condition = nn.Linear(conditions, width)
        self.recall = MatrixConvolution(width, width, 1, gain=0.3)
        self.encode = MatrixConvolution(width, width)
        self.down = MatrixConvolution(width, 2 * width, 2, stride=2)
        self.lower = MatrixConvolution(2 * width, 3 * width, 2, stride=2)
        self.coarsest = Block(3 * width)
        self.lift = MatrixConvolution(3 * width, 8 * width, 1, gain=0.5)
        self.middle = Block(2 * width)
        self.up = MatrixConvolution(2 * width, 4 * width, 1, gain=0.5)
        self.decode = Block(width)
        # A silent start, so that an untrained step is its classical part alone.
        self.leave = nn.Conv2d(width, 4 * outputs, 3, padding=1)
        for parameter in self.leave.parameters():
            nn.init.zeros_(parameter)

    def forward(
        self, planes: list[Tensor], conditions: Tensor, memory: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """The outputs, and the memory for the next call."""
        height, width = shape_of(planes[0])
        fine = self.enter(squashed(planes, 8)).add_(self.condition(conditions)[..., None, None])
        if memory is not None:
            fine = fine.add_(self.recall(memory))
        fine = self.encode(fine.relu()).relu_() + fine
        middle = self.down(fine)
        coarse = self.lift(self.coarsest(self.lower(middle.relu())))
        middle = self.middle(functional.pixel_shuffle(coarse, 2).add_(middle))
        memory = self.decode(functional.pixel_shuffle(self.up(middle), 2).add_(fine))
        output = functional.pixel_shuffle(self.leave(memory).contiguous(), 2)
        return output[..., :height, :width].to(planes[0].dtype), memory
