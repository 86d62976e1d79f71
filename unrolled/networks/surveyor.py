"""What can be told of a picture before any kernel is known."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.bands import bands, bends, level_of
from unrolled.networks.cell_network import CELL, CellNetwork, chroma_of, slopes_of, squeezed
from unrolled.networks.layers import MatrixConvolution, squashed
from unrolled.networks.lens_reader import LensReader
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import luminance
from unrolled.physics.sensor import clipped

DOT = 2
"""The side of the squares for which it answers, in pixels."""
_OUTLINES = 4


class Surveyor(nn.Module):
    """Finds what is sharp already, and with ``lens`` what is out of focus."""

    def __init__(self, width: int = 16) -> None:
        super().__init__()
        self.width, self.lens = width, LensReader(width)
        self.network = CellNetwork(6, 1 + _OUTLINES * (CELL // DOT) ** 2, width)
        self.bands = nn.Sequential(
            nn.Conv2d(28, 4 * width, 1),
            nn.ReLU(),
            MatrixConvolution(4 * width, 3 * width, 1, gain=3.0),
        )
        self.near = MatrixConvolution(8, 2 * _OUTLINES)
        self.join = MatrixConvolution(3 * _OUTLINES, 2 * _OUTLINES)
        self.leave = nn.Conv2d(2 * _OUTLINES, 1, 3, padding=1)

    def forward(self, picture: Tensor, contrast: Tensor) -> Tensor:
        """For each dot, log odds that it is sharp."""
        grey, colour = luminance(picture), chroma_of(picture).sum(1, keepdim=True)
        slopes = torch.cat((slopes_of(grey), slopes_of(colour) / 2), 1)
        planes = [squeezed(slopes * (30 / contrast)), 2 * grey - 1, luminance(clipped(picture))]
        levels = bands(grey / contrast, 4)
        # Blur shows in how each octave compares with the next.
        levels = torch.cat((2 * (levels[:, :21] - levels[:, 7:]), levels[:, :7]), 1)
        odds, outlines = self.network(planes, self.bands(levels)).tensor_split((1,), dim=1)
        dots = torch.cat(
            (bends(grey / contrast), 2 * picture.expand(-1, 3, -1, -1) - 1, planes[2]), 1
        )
        sizes, colours = functional.avg_pool2d(dots, DOT, ceil_mode=True).split(4, 1)
        near = self.near(squashed([level_of(sizes), colours], CELL // DOT)).relu_()
        outlines = functional.pixel_shuffle(outlines, CELL // DOT).to(near)
        edges = self.leave(self.join(torch.cat((near, outlines), 1)).relu_()).to(odds)
        odds = functional.interpolate(odds, scale_factor=CELL // DOT, mode="bilinear") + edges
        rows, columns = (-(-size // DOT) for size in shape_of(picture))
        return 2 * odds[..., :rows, :columns]
