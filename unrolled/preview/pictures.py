"""Pictures for a screen: eight bits, sRGB, and no larger than the page needs."""

import math
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import numpy as np
from PIL import Image, ImageDraw

from unrolled.analysis import Result
from unrolled.figures.side_by_side import draw_field, kernel_picture
from unrolled.files.photo import MODES, Photo, channels_last, on_screen
from unrolled.pipeline.wishes import Region

_LONGEST_SIDE = 1400
_KERNEL_SIDE = 240


def cut(pixels: np.ndarray, region: Region) -> np.ndarray:
    left, top, width, height = region
    return pixels[top : top + height, left : left + width]


def shown(photo: Photo, pixels: np.ndarray) -> Image.Image:
    """``pixels`` are all or part of the photograph's, as the models are given them."""
    pixels = channels_last(pixels)
    part = replace(photo, pixels=pixels, mode=MODES[pixels.shape[2]]).for_display()
    image = part.to_pillow().convert(part.mode.rstrip("A"))
    image.thumbnail((_LONGEST_SIDE,) * 2, reducing_gap=1.0)
    return Image.fromarray(on_screen(image, None if photo.mode == "CMYK" else photo.icc_profile))


def filed(image: Image.Image, folder: Path, is_exact: bool) -> str:
    """Gradio's own files take several times as long, which a moving slider would show."""
    path = folder / f"{uuid4().hex}.{'png' if is_exact else 'jpg'}"
    image.save(path, compress_level=1, quality=98, subsampling=0)
    return str(path)


def blur_picture(result: Result) -> Image.Image:
    if result.field is None:
        return kernel_picture(result.kernel, _KERNEL_SIDE)
    rows, columns = result.field.grid
    panel = Image.new("L", (_KERNEL_SIDE * columns, _KERNEL_SIDE * rows))
    draw_field(panel, result.field)
    return panel


def map_scale(shape: tuple[int, ...]) -> float:
    """The picture for marks is enlarged here, since Gradio places clicks as if it never were."""
    return _LONGEST_SIDE / max(shape[:2])


def with_boxes(
    image: Image.Image, shape: tuple[int, ...], boxes: dict[str, Region | None]
) -> Image.Image:
    """The boxes, by their colours, are in the pixels of a picture of that shape."""
    scale = map_scale(shape)
    image = image.resize((math.ceil(shape[1] * scale), math.ceil(shape[0] * scale)))
    for colour, box in boxes.items():
        if box is not None:
            corners = np.array([*box[:2], box[0] + box[2], box[1] + box[3]]) * scale
            ImageDraw.Draw(image).rectangle(corners.tolist(), outline=colour, width=5)
    return image
