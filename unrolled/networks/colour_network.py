"""The U-Net of the ``camera`` deconvolution."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.layers import MatrixConvolution, matrix_residual, squashed, unfolded

_STEP, _BAND = 8, 160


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
        self.coarsest = matrix_residual(3 * width)
        self.lift = MatrixConvolution(3 * width, 8 * width, 1, gain=0.5)
        self.middle = matrix_residual(2 * width)
        self.up = MatrixConvolution(2 * width, 4 * width, 1, gain=0.5)
        self.decode = matrix_residual(width)
        # A silent start, so that an untrained step is its classical part alone.
        self.leave = nn.Conv2d(width, 4 * outputs, 3, padding=1)
        for parameter in self.leave.parameters():
            nn.init.zeros_(parameter)

    def entered(self, planes: list[Tensor]) -> Tensor:
        """The first layer, apart from the rest so that the planes can be freed.

        In bands on a CPU: a whole tile's planes are too large a block for malloc to keep.
        """
        height, bands = planes[0].shape[-2], []
        if height <= 2 * _BAND or not planes[0].is_cpu:
            return self.enter(squashed(planes, _STEP))
        for top in range(0, height, _BAND):
            above = min(top, _STEP)
            band = [plane[..., top - above : top + _BAND + _STEP, :] for plane in planes]
            bands.append(self.enter(squashed(band, _STEP))[:, :, above // 2 :][:, :, : _BAND // 2])
        return torch.cat(bands, 2)

    def _context(self, middle: Tensor) -> Tensor:
        coarse = self.lift(self.coarsest(self.lower(middle.relu())))
        middle = self.middle(functional.pixel_shuffle(coarse, 2).add_(middle))
        return functional.pixel_shuffle(self.up(middle), 2)

    def forward(
        self, entered: Tensor, conditions: Tensor, memory: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """The outputs, padded below and to the right, and the memory for the next call."""
        fine = entered.add_(self.condition(conditions)[..., None, None])
        if memory is not None:
            fine = fine.add_(self.recall(memory))
        fine = self.encode(fine.relu()).relu_() + fine
        fine = self._context(self.down(fine)).add_(fine)
        memory = self.decode(fine)
        return unfolded(self.leave(memory)), memory
