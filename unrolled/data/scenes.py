"""Generated pictures, so that training and the demonstration need no download."""

import string

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

_OVERSAMPLING = 2


def _draw_leaves(random: Generator, draw: ImageDraw.ImageDraw, side: int) -> None:
    """Overlapping shapes with power-law sizes, whose statistics are close to a photograph's."""
    radii = side * 0.008 / random.uniform(0.0006, 1, random.integers(200, 2500)) ** 0.55
    for radius in np.sort(radii)[::-1] * random.uniform(0.5, 1.5, len(radii)):
        centre, shade = random.uniform(0, side, 2), int(random.integers(10, 246))
        kind = random.random()
        if kind < 0.4:
            reach = radius * random.uniform(0.5, 1, 2)
            draw.ellipse([*(centre - reach), *(centre + reach)], fill=shade)
            continue
        corners = [tuple(point) for point in centre + radius * random.normal(size=(4, 2))]
        if kind < 0.9:
            draw.polygon(corners, fill=shade)
        else:
            draw.line(corners, fill=shade, width=int(random.integers(1, 6)))


def _draw_text(random: Generator, draw: ImageDraw.ImageDraw, side: int) -> None:
    paper, ink = int(random.integers(170, 256)), int(random.integers(0, 90))
    if random.random() < 0.2:
        paper, ink = ink, paper
    draw.rectangle((0, 0, side, side), fill=paper)
    letters = list(string.ascii_lowercase * 3 + string.ascii_uppercase + string.digits + " " * 20)
    top, usual = 0, random.uniform(20, 70)
    while top < side:
        size = int(usual * random.choice([1, 1, 1, 1.6]))
        line = "".join(random.choice(letters, 3 * side // size))
        font, bold = ImageFont.load_default(size), int(random.random() < 0.3)
        draw.text((0, top), line, fill=ink, font=font, stroke_width=bold)
        top += int(size * random.uniform(1.1, 1.7))


def generate_scene(random: Generator, side: int = 400) -> np.ndarray:
    """A grey 8-bit picture of shapes, or now and then of text."""
    canvas = Image.new("L", (side * _OVERSAMPLING,) * 2, 128)
    is_text = random.random() < 0.3
    (_draw_text if is_text else _draw_leaves)(random, ImageDraw.Draw(canvas), canvas.width)
    scene = np.asarray(canvas.resize((side, side), Image.Resampling.LANCZOS), dtype=float)
    for width, depth in ((30, 0.15), (3, 0.03), (0.7, 0.03))[: 1 if is_text else 3]:
        shading = ndimage.gaussian_filter(random.normal(size=scene.shape), width)
        scene *= 1 + random.uniform(0, depth) * shading / shading.std()
    return scene.clip(0, 255).round().astype(np.uint8)
