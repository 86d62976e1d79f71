"""The network that says what a restoration gained, place by place, without the truth."""

import math
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.bands import bands
from unrolled.networks.cell_network import CELL, CellNetwork, chroma_of, slopes_of, squeezed
from unrolled.networks.layers import MatrixConvolution
from unrolled.ops.images import local_mean, luminance
from unrolled.physics.sensor import clipped

DECIBELS = 10 / math.log(10)
LEAST_ERROR = 2e-5
_NONE, _ALL = 0.2, 0.55  # The chance of a gain below which nothing is kept, and above which all is.
_GHOST = 0.1  # Harm that is held back still counts this much, since it leaves a place blurred.
_PROVEN = 0.5  # Of a squared misfit. Noise and clipped lamps may account for the rest.


class Exhibit(NamedTuple):
    """Parts of one picture, as a batch."""

    blurred: Tensor
    restored: Tensor
    misfit: Tensor
    """By how much the forward model, given ``restored``, falls short of ``blurred``."""
    ignored: Tensor

    @property
    def least_errors(self) -> Tensor:
        """Each cell's logarithm. Blurring only shrinks an error, so the misfit bounds it."""
        misfit = functional.avg_pool2d(self.misfit.square(), CELL, ceil_mode=True)
        return (_PROVEN * misfit + 1e-12).log()


def near(cells: Tensor) -> Tensor:
    """The mean of each cell's neighbourhood."""
    return local_mean(cells, 1)


class Opinion(NamedTuple):
    """Maps, with a value for each cell of 8×8 pixels."""

    errors: Tensor
    """Logarithms of the squared error, before and after, as two channels."""
    odds: Tensor
    """Log odds that the neighbourhood gains."""

    @classmethod
    def knowing(cls, errors: Tensor) -> "Opinion":
        """That of one who has the truth."""
        return cls(errors, -near(near(errors.exp())).log().diff(dim=1) / 0.15)

    def without(self, pixels: Tensor) -> "Opinion":
        """With no error, and so no say, in any cell that holds one of those."""
        is_out = functional.max_pool2d(pixels, CELL, ceil_mode=True) > 0
        return self._replace(errors=self.errors.masked_fill(is_out, math.log(LEAST_ERROR)))

    @property
    def share(self) -> Tensor:
        """Of the change, to keep."""
        return ((self.odds.detach().sigmoid() - _NONE) / (_ALL - _NONE)).clamp(0, 1)

    @property
    def energies(self) -> Tensor:
        """The squared errors before, and after only ``share`` is kept."""
        before, after = self.errors.exp().split(1, dim=1)
        share = torch.where(after > before, self.share.clamp(min=_GHOST), self.share)
        return torch.cat((before, torch.lerp(before, after, share)), 1)

    @property
    def gains(self) -> Tensor:
        """In dB, for each part."""
        return -DECIBELS * self.energies.sum((2, 3)).log().diff()[:, 0]

    @property
    def gain(self) -> Tensor:
        """In dB, over all the parts."""
        return -DECIBELS * self.energies.sum((0, 2, 3)).log().diff()[0]


class Judge(nn.Module):
    """It is also told ``clues`` numbers about the blur. See docs/methods/judge.md."""

    def __init__(self, clues: int, width: int = 20) -> None:
        super().__init__()
        self.clues, self.width = clues, width
        self.network = CellNetwork(inputs=12, outputs=3, width=width)
        self.told = nn.Linear(clues, 4 * width, bias=False)
        self.bands = nn.Conv2d(63, 4 * width, 1)
        self.join = MatrixConvolution(4 * width, 3 * width, 1, gain=3.0)

    def forward(self, exhibit: Exhibit, contrast: Tensor, clues: Tensor) -> Opinion:
        blurred, restored = exhibit.blurred, exhibit.restored.clamp(0, 1)
        grey, sharpened, change = luminance(blurred), luminance(restored), restored - blurred
        changes = (
            slopes_of(grey),
            slopes_of(sharpened),
            (sharpened - grey) / 2,
            chroma_of(change) / 2,
            4 * exhibit.misfit,
        )
        planes = [squeezed(torch.cat(changes, dim=1) * (24 / contrast)), 2 * grey - 1]
        planes += [2 * sharpened - 1, luminance(clipped(blurred)), exhibit.ignored]
        found, made, left = (bands(p / contrast, 3) for p in (grey, sharpened, exhibit.misfit))
        levels = self.bands(torch.cat((found, 2 * (made - found), left - found), 1))
        outputs = self.network(
            planes, self.join((levels + self.told(clues)[..., None, None]).relu())
        )
        level, advantage, odds = outputs.split(1, dim=1)
        # Each error is told relative to the size of the change, which is known.
        size = functional.avg_pool2d(change.square().mean(1, keepdim=True), CELL, ceil_mode=True)
        floor = 1e-4 * contrast.square()
        before = level + (size + floor).log()
        # Where nothing changed, nothing was gained.
        after = before - advantage * (size / (size + 1e-6))
        excess = (exhibit.least_errors - after).relu()
        errors = torch.cat((before, after + excess), 1)
        return Opinion(errors, near(odds + 2 * (advantage - excess))).without(exhibit.ignored)
