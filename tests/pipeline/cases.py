"""Small simulated photographs, each told by a few numbers."""

import io
from typing import NamedTuple

import numpy as np
import torch
from PIL import Image
from scipy import ndimage
from skimage import data

from tests.helpers import shake
from unrolled.data.shake import shake_kernel
from unrolled.data.turning import Turn


class Case(NamedTuple):
    scene: str
    side: int
    extent: float
    seed: int = 0
    gamma: float = 1.0
    lamps: float = 0.0
    """Their power. With them, the rest is dark."""
    noise: float = 0.005
    quality: int = 0
    turns: bool = False
    still: float = 0.0
    """The share of the width, at the left, that is not shaken."""
    other: float = 0.0
    """The share that is shaken another way."""


def _scene(case, margin):
    picture = np.atleast_3d(getattr(data, case.scene)()) / 255
    zoom = max(1, (case.side + margin) / min(picture.shape[:2]))
    picture = ndimage.zoom(picture, (zoom, zoom, 1), order=1) if zoom > 1 else picture
    top, left = ((size - case.side - margin) // 2 for size in picture.shape[:2])
    light = (0.95 * picture[top:, left:][: case.side + margin, : case.side + margin]) ** case.gamma
    if case.lamps:
        light, random = 0.15 * light, np.random.default_rng(case.seed)
        for row, column in random.integers(margin, case.side, (12, 2)):
            light[row, column] = case.lamps * random.uniform(0.5, 1)
    return light


def _blurred(light, kernel):
    """Light beyond white is blurred before it clips."""
    peak = max(1, light.max())
    pair = shake(light / peak, kernel, noise=0)
    return pair.blurred * peak, pair.sharp * peak


def photograph(case):
    """The stored picture, of 8 bits, and the truth."""
    random, window = np.random.default_rng(case.seed), 2 * round(case.extent / 2) + 7
    light = _scene(case, window - 1)
    first, second = (shake_kernel(random, window, case.extent, "spline") for _ in range(2))
    blurred, sharp = _blurred(light, first)
    if case.turns:
        turn, shape = Turn.draw(random, sharp.shape[:2], case.extent, "inertial"), sharp.shape[:2]
        blurred = turn.blur(torch.from_numpy(sharp).permute(2, 0, 1)[None], shape)[0]
        blurred = blurred.permute(1, 2, 0).numpy()
    for share, part in ((case.other, _blurred(light, second)[0]), (case.still, sharp)):
        blurred[:, : round(share * case.side)] = part[:, : round(share * case.side)]
    blurred, sharp = (image.clip(0, 1) ** (1 / case.gamma) for image in (blurred, sharp))
    blurred = blurred + case.noise * random.normal(size=blurred.shape)
    pixels = (255 * blurred.clip(0, 1)).round().astype(np.uint8).squeeze()
    if case.quality:
        Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", quality=case.quality)
        pixels = np.array(Image.open(file))
    return pixels, sharp
