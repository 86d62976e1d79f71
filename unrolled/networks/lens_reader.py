"""Reading how far out of focus each place is, from the rings in its spectrum."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.ops.fourier import frequencies, power, shape_of
from unrolled.ops.images import local_mean, luminance
from unrolled.ops.precision import full_precision
from unrolled.physics.sensor import CAMERA_GAMMA, Sensor

LENS_CELL = 32
_PATCH = 96
_RINGS = 48
_LOWEST, _HIGHEST = 0.1, 3.1  # Radians for each pixel.
_FIRST_ZERO = 3.83  # Of a disc's transfer, in radians for each radius.
_STEP = math.log(_HIGHEST / _LOWEST) / (_RINGS - 1)


def ring_radii(template: Tensor) -> Tensor:
    """For each ring, the radius of the disc whose transfer first vanishes there."""
    return _FIRST_ZERO / (_LOWEST * (_STEP * torch.arange(_RINGS).to(template)).exp())


def ring_spectra(picture: Tensor) -> Tensor:
    """Batch × rows × columns × 4 × rings: two means of the power, as stored and in light."""
    light = luminance(Sensor(CAMERA_GAMMA).linearised(picture))
    (height, width), reach = shape_of(picture), (_PATCH - LENS_CELL) // 2
    margins = (reach, reach + -width % LENS_CELL, reach, reach + -height % LENS_CELL)
    both = functional.pad(torch.cat((luminance(picture), light), 1), margins, "replicate")
    taper = torch.hann_window(_PATCH, False).to(picture)
    centres = _FIRST_ZERO / ring_radii(picture)
    distances = torch.hypot(*frequencies((_PATCH, _PATCH), picture)).flatten()[:, None]
    rings = (1 - (distances - centres).abs() / (_STEP * centres).clamp(min=0.045)).relu()
    rings, strips = rings / rings.sum(0), []
    with full_precision(picture):
        for strip in both.unfold(2, _PATCH, LENS_CELL).unbind(2):
            patches = strip.unfold(2, _PATCH, LENS_CELL).transpose(1, 2)
            patches = (patches - patches.mean((3, 4), keepdim=True)) * torch.outer(taper, taper)
            energy = power(torch.fft.rfft2(patches)).flatten(3) + 1e-4
            geometric = energy.log() @ rings
            strips.append(torch.cat((geometric, (energy @ rings).log() - geometric), 2))
    return torch.stack(strips, 1)


class LensReader(nn.Module):
    """The rings are spaced by a fixed ratio, so one pattern, slid along them, fits every radius."""

    def __init__(self, width: int = 16) -> None:
        super().__init__()
        self.width = width
        self.enter = nn.Conv1d(9, width, 5, padding=2)
        self.layers = nn.ModuleList(
            nn.Conv1d(2 * width, width, 5, padding=2 * gap, dilation=gap) for gap in (1, 3, 1, 6)
        )
        self.leave = nn.Conv1d(width, 2, 1)

    def forward(self, spectra: Tensor) -> tuple[Tensor, Tensor]:
        """For each cell: log odds that its blur is a lens's; and if so, each ring's log chance."""
        count, rows, columns = spectra.shape[:3]
        levels, spreads = spectra.flatten(0, 2).split(2, dim=1)
        slopes = levels.diff(prepend=levels[..., :1])
        place = torch.linspace(-1, 1, _RINGS).to(levels).expand(len(levels), 1, -1)
        above_floor = levels - levels.amin(2, keepdim=True)
        planes = (2 * slopes, above_floor / 4 - 1, levels / 6, spreads - 1, place)
        features = self.enter(torch.cat(planes, 1))
        for layer in self.layers:
            grid = features.relu().reshape(count, rows, columns, -1).permute(0, 3, 1, 2)
            near = local_mean(grid, 1)
            near = near.permute(0, 2, 3, 1).reshape(features.shape)
            features = features + layer(torch.cat((features.relu(), near), 1))
        votes, rings = self.leave(features.relu()).reshape(count, rows, columns, 2, -1).unbind(3)
        return 4 * votes.mean(3).to(spectra), (2 * rings.to(spectra)).log_softmax(3)
