"""What happens to a picture once it is taken, and no blur explains."""

import math
from collections.abc import Callable

import numpy as np
import torch
from numpy.random import Generator
from scipy import ndimage
from torch import Tensor
from torch.nn import functional

from unrolled.data.shots.drawing import lettering, log_uniform, rounded_box, shading, tint
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import resize

Mark = tuple[Tensor, Tensor]
"""Its colours, and how much of each pixel it covers."""


def caption(random: Generator, shape: Shape) -> Mark:
    size = round(log_uniform(random, 9, 44))
    corner = (int(random.integers(max(1, shape[0] - size))), int(random.integers(shape[1] // 2)))
    ink = lettering(
        random, shape, corner, size, random.choice([1, 1, 2]), int(random.integers(4, 22))
    )
    colour = tint(random, float(random.choice([0, 1, 1, 1, 0.7])), random.choice([0, 0.8]))
    if random.random() < 0.25:
        reach = int(random.choice([1, 2, size // 2]))
        return torch.lerp(1 - colour, colour, ink), functional.max_pool2d(
            ink, 2 * reach + 1, 1, reach
        )
    return colour, ink * min(1.0, random.uniform(0.5, 3))


def rim(random: Generator, shape: Shape) -> Mark:
    """A frame, bars, a fisheye's circle, or a plain ground on which the picture lies."""
    half = np.array(shape) * random.uniform(0.22, 0.55, 2)
    power = float(random.choice([2, 2, 6, 40, 40]))
    half = np.full(2, half.mean()) if power == 2 else half
    if power == 40 and random.random() < 0.4:
        half[random.integers(2)] *= 5
    inside = rounded_box(shape, np.array(shape) * random.uniform(0.42, 0.58, 2), half, power)
    colour = tint(random, float(random.choice([0, 0, 1, random.random()])), random.choice([0, 0.3]))
    return colour * (0.15 * shading(random, shape, 2) * (random.random() < 0.3)).exp(), 1 - inside


def _smoothed(picture: Tensor, width: float) -> Tensor:
    return torch.from_numpy(ndimage.gaussian_filter(picture.numpy(), (0, 0, width, width)))


def grain(random: Generator, picture: Tensor) -> Tensor:
    shape, width = shape_of(picture), random.uniform(1.4, 3.2)
    size = (1, random.choice([1, 3]), *(math.ceil(side / width) for side in shape))
    noise = torch.from_numpy(random.standard_normal(size, np.float32))
    noise = functional.interpolate(noise, shape, mode=str(random.choice(["nearest", "bicubic"])))
    return picture + noise * log_uniform(random, 0.004, 0.03)


def screen(random: Generator, picture: Tensor) -> Tensor:
    """Of a print, or of a display."""
    rows, columns = torch.meshgrid(*map(torch.arange, shape_of(picture)), indexing="ij")
    pitch, angle = 2 * np.pi / random.uniform(2.6, 8), random.uniform(0, np.pi)
    waves = [
        (pitch * (rows * math.cos(turn) + columns * math.sin(turn))).cos()
        for turn in (angle, angle + np.pi / 2)
    ]
    depth = log_uniform(random, 0.008, 0.06) * (0.4 + 3 * picture * (1 - picture))
    return picture + depth * (waves[0] + waves[1])


def comb(random: Generator, picture: Tensor) -> Tensor:
    """The two fields of an interlaced frame."""
    combed = picture.clone()
    combed[..., 1::2, :] = picture[..., 1::2, :].roll(int(random.integers(2, 9)), -1)
    return combed


def sharpening(random: Generator, picture: Tensor) -> Tensor:
    return picture + random.uniform(0.5, 2) * (picture - _smoothed(picture, random.uniform(1, 3)))


def waxing(random: Generator, picture: Tensor) -> Tensor:
    """A phone's noise reduction, which wipes out faint detail."""
    detail = picture - _smoothed(picture, random.uniform(0.8, 2))
    faint = log_uniform(random, 0.005, 0.025)
    return picture - detail * (-(detail / faint).square()).exp()


def resampling(random: Generator, picture: Tensor) -> Tensor:
    """As if it had been enlarged."""
    shape, zoom = shape_of(picture), random.uniform(1.15, 1.9)
    return resize(resize(picture, (round(shape[0] / zoom), round(shape[1] / zoom))), shape)


FLAWS: dict[Callable[[Generator, Tensor], Tensor], float] = {
    grain: 0.09,
    screen: 0.015,
    comb: 0.01,
    waxing: 0.15,
    resampling: 0.1,
    sharpening: 0.1,
}
"""Each with the share of the shots that have it."""
