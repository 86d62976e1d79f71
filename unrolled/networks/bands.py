"""How much a picture changes, by scale and direction. A network is slow to find this by itself."""

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.networks.cell_network import CELL
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import local_mean

_FLOOR = 1e-3


def bends(grey: Tensor) -> Tensor:
    """The sizes of the second differences in four directions."""
    padded, (rows, columns) = functional.pad(grey, (1, 1, 1, 1), "replicate"), shape_of(grey)

    def moved(down: int, right: int) -> Tensor:
        return padded[..., 1 + down : 1 + down + rows, 1 + right : 1 + right + columns]

    steps = ((0, 1), (1, 1), (1, 0), (1, -1))
    pairs = torch.cat([moved(down, right) + moved(-down, -right) for down, right in steps], 1)
    return pairs.sub_(grey, alpha=2).abs_()


def level_of(sizes: Tensor) -> Tensor:
    """On a scale of logarithms, within about two of zero."""
    return (sizes + _FLOOR).log() / 1.5 + 2.8


@torch.no_grad()
def bands(grey: Tensor, octaves: int) -> Tensor:
    """For each cell and octave, seven levels: the directions' from weakest to strongest, the
    neighbourhood's weakest and strongest, and how far the largest value stands out."""
    found = []
    for octave in range(octaves):
        sizes, cell = bends(grey), CELL >> octave
        means = functional.avg_pool2d(sizes, cell, ceil_mode=True)
        peak = functional.max_pool2d(sizes.amax(1, keepdim=True), cell, ceil_mode=True)
        around = local_mean(means, 1)
        levels = level_of(
            torch.cat((means.sort(1).values, around.amin(1, True), around.amax(1, True)), 1)
        )
        found += [levels, 2 * (level_of(peak) - levels[:, 3:4]) - 1]
        grey = functional.avg_pool2d(grey, 2, ceil_mode=True)
    return torch.cat(found, 1)
