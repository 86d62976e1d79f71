"""Random lettering, outlines and shading."""

import math
import string
from functools import cache
from importlib.resources import files

import numpy as np
import torch
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape

_FONTS = ("DejaVuSans", "DejaVuSans-Bold", "DejaVuSerif", "DejaVuSansMono", "STIXGeneral")
_ALPHABETS = (string.ascii_lowercase * 3 + string.ascii_uppercase, string.digits * 3 + ":-/ABCH")


def log_uniform(random: Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def tint(random: Generator, shade: float, spread: float) -> Tensor:
    colour = shade * np.exp(spread * random.normal(size=(1, 3, 1, 1)))
    return torch.from_numpy(colour).float().clamp(0, 1)


def shading(random: Generator, shape: Shape, cells: int) -> Tensor:
    coarse = torch.from_numpy(random.standard_normal((1, 1, cells, cells), np.float32))
    return functional.interpolate(coarse, shape, mode="bicubic", align_corners=True)


@cache
def _font(name: str, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(files("matplotlib") / f"mpl-data/fonts/ttf/{name}.ttf"), size)


def lettering(
    random: Generator, shape: Shape, corner: tuple[int, int], size: int, lines: int, length: int
) -> Tensor:
    """How much of each pixel is ink."""
    draw = ImageDraw.Draw(canvas := Image.new("L", shape[::-1]))
    draw.fontmode = "1" if random.random() < 0.15 else "L"
    letters = list(str(random.choice([*_ALPHABETS, string.ascii_uppercase + string.digits])))
    letters += [" "] * int(len(letters) * random.uniform(0, 0.25))
    font, pitch = _font(str(random.choice(_FONTS)), size), size * random.uniform(1.15, 2)
    for line in range(lines):
        if (top := corner[0] + round(line * pitch)) + size < shape[0] or not line:
            draw.text((corner[1], top), "".join(random.choice(letters, length)), 255, font)
    return torch.from_numpy(np.array(canvas))[None, None] / 255


def rounded_box(shape: Shape, centre: np.ndarray, half: np.ndarray, power: float) -> Tensor:
    """An ellipse at a power of two, and nearly a rectangle at twenty."""
    rows, columns = (
        ((torch.arange(size) - at) / reach).abs().clamp(max=4) ** power
        for size, at, reach in zip(shape, centre.tolist(), half.tolist(), strict=True)
    )
    distance = (rows[:, None] + columns) ** (1 / power)
    return ((1 - distance) * float(half.min()) + 0.5).clamp(0, 1)[None, None]


def outline(random: Generator, shape: Shape) -> Tensor:
    """Of a thing that covers between a tenth and two thirds of the frame."""
    if random.random() < 0.3:
        centre, half = random.uniform(0.2, 0.8, 2) * shape, random.uniform(0.15, 0.38, 2) * shape
        return rounded_box(shape, centre, half, float(random.choice([2, 4, 30, 30])))
    height = shading(random, shape, 3) + 0.35 * shading(random, shape, 7)
    level = height[..., ::4, ::4].quantile(random.uniform(0.35, 0.9))
    return ((height - level) * max(shape) / 4 + 0.5).clamp(0, 1)
