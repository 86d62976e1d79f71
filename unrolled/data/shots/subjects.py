"""What the camera is pointed at."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from unrolled.data.camera import softened
from unrolled.data.shots.drawing import lettering, log_uniform, shading, tint
from unrolled.ops.fourier import Shape, blur, shape_of
from unrolled.ops.images import resize
from unrolled.physics.lens import discs, lens_window

POINT = 1.2  # In pixels. A larger light is a disc.


def _mirrored(start: int, count: int, size: int) -> Tensor:
    places = torch.arange(start, start + count) % (2 * size)
    return torch.minimum(places, 2 * size - 1 - places)


def _part(random: Generator, photograph: Tensor, shape: Shape) -> Tensor:
    """Where the photograph is too small, it goes on in a mirror."""
    part = photograph.mT if random.random() < 0.3 else photograph
    for axis, size in zip((-2, -1), shape, strict=True):
        has = part.shape[axis]
        start = int(random.integers(max(has - size, 0) + 1)) + has * int(random.integers(2))
        part = part.index_select(axis, _mirrored(start, size, has))
    return part.expand(1, 3, -1, -1) / 255


def photograph(random: Generator, photographs: Sequence[Tensor], shape: Shape) -> Tensor:
    """A part of one, at about its own scale. Of two parts, the one with more edges."""
    source = photographs[int(random.integers(len(photographs)))]
    zoom = 1.0 if random.random() < 0.45 else log_uniform(random, 0.5, 1.4)
    size = (round(shape[0] / zoom), round(shape[1] / zoom))
    parts = [_part(random, source, size) for _ in range(2)]
    part = max(parts, key=lambda part: float(part[0, 1, ::3, ::3].diff().abs().mean()))
    part = resize(part, shape)
    if random.random() < 0.3:  # As crisp as a large picture is, once it is reduced.
        detail = part - softened(part, torch.full((1, 1, 1, 1), random.uniform(0.6, 1.2)))
        part = part + random.uniform(0.4, 1.5) * detail
    part = part.clamp(0, 1)
    return part ** log_uniform(random, 0.85, 1.3) * min(1.0, random.uniform(0.7, 1.3))


def repeating(random: Generator, photographs: Sequence[Tensor], shape: Shape) -> Tensor:
    """As a row of windows, which a solver can take for one window and its ghosts."""
    source, behind = (photograph(random, photographs, shape) for _ in range(2))
    slant, places = random.normal() * 0.07, []
    for axis, size in enumerate(shape):
        period = round(size * log_uniform(random, 0.04, 0.22))
        period = size if axis == 0 and random.random() < 0.5 else period
        along = torch.arange(size)[None] if axis else torch.arange(size)[:, None]
        along = along if axis else along + (slant * torch.arange(shape[1])).round().long()
        places.append(along % period + int(random.integers(size - period + 1)))
    # No two real ones are quite alike, and they seldom fill the frame.
    pattern = torch.lerp(source[..., places[0], places[1]], behind, random.uniform(0, 0.3))
    cover = (20 * (shading(random, shape, 3) + random.uniform(0.2, 1.5))).sigmoid()
    return torch.lerp(behind, pattern, cover)


def page(random: Generator, shape: Shape) -> Tensor:
    size, margin = round(log_uniform(random, 10, 44)), round(random.uniform(0, 0.2) * min(shape))
    length = max(2, round((shape[1] - 2 * margin) / size * 1.7))
    ink = lettering(random, shape, (margin, margin), size, shape[0] // size, length)
    colours = [
        tint(random, random.uniform(0.6, 1), 0.05),
        tint(random, random.uniform(0, 0.3), 0.3),
    ]
    paper, letters = colours[::-1] if random.random() < 0.15 else colours
    light = (shading(random, shape, 3) * random.uniform(-0.1, 0.15) * (random.random() < 0.6)).exp()
    return (torch.lerp(paper, letters, ink) * light).clamp(0, 1)


def sky(random: Generator, shape: Shape) -> Tensor:
    glow = (shading(random, shape, int(random.integers(2, 6))) * random.uniform(0, 0.4)).exp()
    return (tint(random, log_uniform(random, 0.03, 0.25), 0.2) * glow).clamp(0, 1)


def static(random: Generator, shape: Shape) -> Tensor:
    """Noise, with no scene at all."""
    channels = int(random.choice([1, 3]))
    noise = torch.from_numpy(random.random((1, channels, *shape), np.float32)).expand(1, 3, -1, -1)
    return 0.5 + (noise - 0.5) * min(1.0, log_uniform(random, 0.15, 2))


def with_points(random: Generator, light: Tensor, power: float, largest: float) -> Tensor:
    """Stars, glints, or strings of lamps, of up to the ``largest`` radius."""
    shape = shape_of(light)
    count = max(4, round(log_uniform(random, 1e-4, 4e-3) * shape[0] * shape[1]))
    places = random.random((count, 2)) * shape
    if random.random() < 0.5:
        steps = (
            random.normal(size=(count, 2)) * 0.5
            + random.normal(size=(count // 12 + 1, 2)).repeat(12, 0)[:count]
        )
        places = (places[0] + steps.cumsum(0) * random.uniform(4, 16)) % shape
    rows, columns = torch.from_numpy(places).long().T
    colours = np.exp(random.normal(size=(3, 1)) * 0.3 + random.normal(size=(3, count)) * 0.15)
    strengths = power * colours * np.exp(random.uniform(0.1, 1) * random.normal(size=count))
    points = torch.zeros_like(light)
    points[0, :, rows, columns] = torch.from_numpy(strengths).float()
    size = log_uniform(random, 0.3, largest)
    # With points alone, to erase a lamp would be nearly as good as to restore it.
    if size > POINT:
        bulb = discs(torch.tensor(size), window := lens_window(size, 0.5))
        return light + size * blur(functional.pad(points, (window // 2,) * 4), bulb).relu()
    return light + softened(points, torch.full((1, 1, 1, 1), size))
