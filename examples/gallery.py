"""The README's four pairs: ``python examples/gallery.py docs/gallery.jpg``.

The scenes come with scikit-image, and the blur is simulated in linear light.
"""

import sys

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import signal
from skimage import data, morphology

import unrolled
from unrolled.data.shake import shake_kernel

SIDE = 320
random = np.random.default_rng(0)


def taken(light: np.ndarray, kernel: np.ndarray, noise: float = 0.006) -> np.ndarray:
    blurred = signal.fftconvolve(light, kernel[..., None] / kernel.sum(), "valid")
    stored = blurred.clip(0) ** (1 / 2.2) + random.normal(0, noise, blurred.shape)
    return np.asarray(stored.clip(0, 1) * 255 + 0.5, np.uint8)


def shake(extent: float) -> np.ndarray:
    return shake_kernel(random, 31, extent, "inertial")


scenes = (data.astronaut()[:400, 40:440], data.rocket()[30:, 120:520], data.chelsea())
portrait, night, cat, cup = ((scene / 255) ** 2.2 for scene in (*scenes, data.coffee()))
night = night + 60 * (night.mean(2, keepdims=True) - 0.6).clip(0) * night  # The lamps' true power.
frames = [taken(cup[:, 100:500], shake(26), 0.015) for _ in range(4)]
merged = unrolled.merge(frames)
singles = {
    "Shake": taken(portrait, shake(22)),
    "Night": taken(night, shake(22)),
    "Missed focus": taken(cat, morphology.disk(5)),
}
pairs = {title: (one, unrolled.deblur(one).image) for title, one in singles.items()}
pairs["The best of four frames; merged"] = frames[merged.reference], merged.image

sheet = Image.new("RGB", (4 * (SIDE + 4), 2 * SIDE + 34), "white")
for column, (title, pair) in enumerate(pairs.items()):
    left = column * (SIDE + 4)
    ImageDraw.Draw(sheet).text((left + 2, 4), title, "black", ImageFont.load_default(18))
    for row, picture in enumerate(pair):
        part = picture[-SIDE:] if title == "Night" else picture[:SIDE]
        crop = Image.fromarray(part[:, :SIDE]).resize((SIDE, SIDE))
        sheet.paste(crop, (left, 30 + row * (SIDE + 4)))
sheet.save(sys.argv[1], quality=90)
