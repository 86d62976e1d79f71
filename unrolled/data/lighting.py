"""From photographs to the light of a scene, which may be far beyond white."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.data.dice import Dice
from unrolled.ops.fourier import shape_of

_LAMPS = 14


def smooth_field(dice: Dice, template: Tensor, cells: int) -> Tensor:
    coarse = dice.normal(len(template), 1, cells, cells)
    return functional.interpolate(coarse, shape_of(template), mode="bicubic")


def at_night(dice: Dice, light: Tensor, gamma: Tensor) -> Tensor:
    """Dim, unevenly lit, and tinted."""
    shading = (smooth_field(dice, light, 4) * dice.uniform(0.3, 1.1)).exp()
    tint = (0.25 * dice.normal(len(light), 3, 1, 1)).exp()
    return light * (shading * tint * dice.log_uniform(0.06, 0.8)) ** (gamma / 2.2)


def with_highlights(dice: Dice, light: Tensor, scene: Tensor) -> Tensor:
    """Give the brightest parts of ``scene`` back the power that its own camera clipped."""
    brightness = scene.mean(1, keepdim=True)
    brightness = brightness / brightness.amax((2, 3), keepdim=True).clamp(min=0.2)
    start = dice.uniform(0.6, 0.95)
    excess = ((brightness - start) / (1 - start)).relu().square()
    return light + excess * scene * dice.log_uniform(0.5, 20)


def with_lamps(dice: Dice, light: Tensor) -> Tensor:
    """Points, discs and tubes, each with a glow, of up to several hundred times white."""
    count, (height, width) = len(light), shape_of(light)
    lamps = Dice(count * _LAMPS, dice.generator)
    rows = torch.arange(height, device=light.device)[:, None] - lamps.uniform(0, height)
    columns = torch.arange(width, device=light.device) - lamps.uniform(0, width)
    radius = 0.6 + lamps.uniform(0, 1) ** 3 * 5
    stretch, angle = 1 + lamps.uniform(0, 1) ** 8 * 8, lamps.uniform(0, math.pi)
    along = (rows * angle.cos() + columns * angle.sin()) / (radius * stretch)
    across = (columns * angle.cos() - rows * angle.sin()) / radius
    distance = along.square() + across.square()
    shapes = ((1.5 - distance) * radius / 2).clamp(0, 1)
    shapes = shapes + lamps.log_uniform(1e-3, 3e-2) / (1 + distance / 3).square()
    lit = lamps.uniform(0, 1).view(count, _LAMPS) < dice.uniform(0.1, 1).view(count, 1) ** 1.5
    power = lamps.log_uniform(2, 300) / (radius * stretch.sqrt())
    tints = (dice.normal(count, 3, _LAMPS) * dice.uniform(0.1, 0.9)[..., 0]).exp()
    tints = tints / tints.amax(1, keepdim=True) * (power.view(count, _LAMPS) * lit)[:, None]
    return light + (tints @ shapes.view(count, _LAMPS, -1)).view_as(light)
