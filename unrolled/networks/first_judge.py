"""The judge that version 1 checkpoints hold. Nothing trains or asks it; it is here so they open."""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.cell_network import CELL, CellNetwork, chroma_of, slopes_of, squeezed
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import estimate_contrast, luminance
from unrolled.physics.sensor import clipped, shortfall


class Opinion(NamedTuple):
    """Each is one value for each picture, or a map with one for each cell of 8×8 pixels."""

    gain: Tensor
    """The PSNR of the restored picture less that of the blurred one."""
    right_tone: Tensor
    """Log odds that the tone curve was the true one."""
    errors: Tensor
    """Logarithms of the squared error, before and after, as two channels."""
    usable: Tensor
    """The share of the change that is worth keeping."""


def mean_error(logarithms: Tensor) -> Tensor:
    return logarithms.flatten(2).logsumexp(2) - math.log(math.prod(shape_of(logarithms)))


class FirstJudge(nn.Module):
    def __init__(self, width: int = 24) -> None:
        super().__init__()
        self.width = width
        self.surveyor = CellNetwork(inputs=6, outputs=1, width=2 * width // 3)
        self.critic = CellNetwork(inputs=12, outputs=21, width=width)
        self.summary = nn.Sequential(nn.Linear(16, 32), nn.ReLU(), nn.Linear(32, 2))

    def unshaken(self, picture: Tensor, contrast: Tensor) -> Tensor:
        """For each cell, log odds that it is sharp already."""
        grey = luminance(picture)
        slopes = slopes_of(grey) * (12 / contrast)
        colour = slopes_of(chroma_of(picture).sum(1, keepdim=True)) * (6 / contrast)
        return 2 * self.surveyor([slopes, colour, 2 * grey - 1, luminance(clipped(picture))])

    def forward(
        self,
        blurred: Tensor,
        restored: Tensor,
        reblurred: Tensor,
        gamma: Tensor | float,
        contrast: Tensor | None = None,
    ) -> Opinion:
        """``reblurred`` is what the forward model makes of ``restored``."""
        grey, restored, is_clipped = luminance(blurred), restored.clamp(0, 1), clipped(blurred)
        contrast = estimate_contrast(grey) if contrast is None else contrast
        change = restored - blurred
        changes = (
            slopes_of(grey),
            slopes_of(luminance(restored)),
            luminance(change) / 2,
            chroma_of(change) / 2,
            4 * luminance(shortfall(blurred, reblurred, is_clipped)),
        )
        curved = torch.zeros_like(grey) + (gamma - 1.6)
        planes = [squeezed(torch.cat(changes, dim=1) * (24 / contrast)), 2 * grey - 1]
        planes += [2 * luminance(restored) - 1, luminance(is_clipped), curved]
        errors, usable, attention, tone, features = self.critic(planes).split((2, 1, 1, 1, 16), 1)
        # Each error is told relative to the size of the change, which is known.
        size = functional.avg_pool2d(change.square().mean(1, keepdim=True), CELL, ceil_mode=True)
        errors = errors + (size + 1e-4 * contrast.square()).log()
        weights = attention.flatten(2).softmax(2)
        offset, vote = self.summary((features.flatten(2) * weights).sum(2)).unbind(1)
        before, after = mean_error(errors).unbind(1)
        gain = (before - after) * (10 / math.log(10)) + offset
        right_tone = vote + 2 * (tone.flatten(2) * weights).sum((1, 2))
        return Opinion(gain, right_tone, errors, (usable + 1).sigmoid())
