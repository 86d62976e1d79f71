"""Learned filters in place of the two plain differences, after Li et al. (2020)."""

import torch
from torch import Tensor, nn

from unrolled.core.level import Level
from unrolled.ops.fourier import transfer


class FilterBank(nn.Module):
    """``count`` filters. Each is a 3×3 mixture of the two differences, so none passes a constant.

    They start as differences: down, across, and along the two diagonals. Any more are fainter
    diagonal ones. Training does not find the diagonals from a start that lacks them.
    """

    def __init__(self, count: int = 4) -> None:
        super().__init__()
        self.count = count
        taps = torch.zeros(count, 2, 3, 3)
        taps[:2, :, 1, 1] = torch.eye(2)
        for index in range(2, count):
            strength, is_leftward = 0.7 / (index // 2), index % 2
            taps[index, 0, 1, 1] = strength
            taps[index, 1, 0, 1 + is_leftward] = -strength if is_leftward else strength
        self.taps = nn.Parameter(taps)

    def forward(self, level: Level) -> Tensor:
        """The filters' spectra on the level's canvas."""
        return (transfer(self.taps, level.canvas) * level.gradient_transfer).sum(1)
