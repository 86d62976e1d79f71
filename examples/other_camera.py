"""Pairs from a camera unlike the training one: ``python examples/other_camera.py PHOTOS PAIRS``.

It has a colour mosaic, a median filter against noise, and WebP. As with a beam splitter, the sharp
picture is a little shifted and brighter. Half of the photographs are for training.
"""

import io
import sys
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage, signal

from unrolled.data.shake import shake_kernel

SIDE, WINDOW = 384, 25


def demosaicked(light: np.ndarray, random: np.random.Generator) -> np.ndarray:
    sites = np.tile(np.eye(3)[[[0, 1], [1, 2]]], (len(light) // 2, len(light) // 2, 1))
    counts = random.poisson(light.clip(0) * 1500) / 1500
    tent = np.outer([1, 2, 1], [1, 2, 1])[..., None]
    return ndimage.convolve(counts * sites, tent) / ndimage.convolve(sites, tent)


def shaken(light: np.ndarray, random: np.random.Generator) -> Image.Image:
    kernel = shake_kernel(random, WINDOW, random.uniform(9, 20), "inertial")
    recorded = demosaicked(signal.fftconvolve(light, kernel[..., None], "valid"), random)
    coded = ndimage.median_filter(recorded.clip(0, 1) ** (1 / 2.2), (3, 3, 1))
    Image.fromarray(np.uint8(coded * 255 + 0.5)).save(file := io.BytesIO(), "WEBP", quality=80)
    return Image.open(file)


photographs, pairs = map(Path, sys.argv[1:])
for index, path in enumerate(sorted(photographs.iterdir())):
    random, scene = np.random.default_rng(index), Image.open(path).convert("RGB")
    if min(scene.size) < SIDE + WINDOW:
        continue
    left, top = ((side - SIDE - WINDOW) // 2 for side in scene.size)
    values = np.asarray(scene)[top:, left:][: SIDE + WINDOW - 1, : SIDE + WINDOW - 1] / 255
    row, column = WINDOW // 2 + random.integers(-2, 3, 2)
    sharp = Image.fromarray(np.uint8(values[row:, column:][:SIDE, :SIDE] * 255 + 0.5))
    part = pairs / ("train", "val", "train", "test")[index % 4]
    for folder, picture in (("blur", shaken(0.9 * values**2.2, random)), ("sharp", sharp)):
        (part / folder).mkdir(parents=True, exist_ok=True)
        picture.save(part / folder / f"{path.stem}.png")
