"""Learned filters in place of the two plain differences, after Li et al. (2020)."""

import math

import torch
from torch import Tensor, nn

from unrolled.core.level import Level
from unrolled.ops.fourier import transfer


class FilterBank(nn.Module):
    """``count`` filters. Each is a 3×3 mixture of the two differences, so none passes a constant.

    The first two start as the plain differences, and the others as fainter, slanted ones.
    """

    def __init__(self, count: int = 4) -> None:
        super().__init__()
        self.count = count
        taps = torch.zeros(count, 2, 3, 3)
        taps[:2, :, 1, 1] = torch.eye(2)
        angles = (torch.arange(count - 2) + 0.5) * math.pi / max(1, count - 2)
        taps[2:, :, 1, 1] = 0.3 * torch.stack((angles.cos(), angles.sin()), dim=1)
        self.taps = nn.Parameter(taps)

    def forward(self, level: Level) -> Tensor:
        """The filters' spectra on the level's canvas."""
        return (transfer(self.taps, level.canvas) * level.gradient_transfer).sum(1)
