"""Input, result and kernel, side by side."""

import numpy as np
from PIL import Image

from unrolled.files.photo import Photo
from unrolled.physics.field import KernelField

_MOST_HEIGHT = 1200
_GAP = 8


def kernel_picture(kernel: np.ndarray, side: int) -> Image.Image:
    """A square picture of a kernel, brightened so that its faint tails show."""
    image = Image.fromarray((255 * (kernel.clip(0) / kernel.max()) ** 0.7).astype(np.uint8))
    square = Image.new("L", (max(image.size),) * 2)
    square.paste(image, ((square.width - image.width) // 2, (square.height - image.height) // 2))
    return square.resize((side, side), Image.Resampling.NEAREST)


def draw_field(panel: Image.Image, field: KernelField) -> None:
    """Each cell's kernel, in the middle of its cell."""
    (rows, columns), kernels = field.grid, field.kernels.detach().cpu().numpy()
    side = max(1, min(panel.height // rows, panel.width // columns) // 2)
    for row, column in np.ndindex(rows, columns):
        middle = ((column + 0.5) * panel.width / columns, (row + 0.5) * panel.height / rows)
        corner = (round(middle[0] - side / 2), round(middle[1] - side / 2))
        panel.paste(kernel_picture(kernels[row, column], side), corner)


def side_by_side(
    before: Photo, after: Photo, kernel: np.ndarray, field: KernelField | None = None
) -> Photo:
    panels = [
        photo.for_display().without_inks().to_pillow().convert("RGB") for photo in (before, after)
    ]
    for panel in panels:
        panel.thumbnail((2 * _MOST_HEIGHT, _MOST_HEIGHT))
    width, height = panels[0].size
    if field is not None:
        draw_field(panels[0], field)
    panels.append(kernel_picture(kernel, min(width, height) // 2))
    sheet = Image.new("RGB", (2 * (width + _GAP) + panels[2].width, height), "white")
    for index, panel in enumerate(panels):
        sheet.paste(panel, (index * (width + _GAP), (height - panel.height) // 2))
    profile = before.icc_profile if before.mode.startswith("RGB") else None
    return Photo(np.asarray(sheet), "RGB", icc_profile=profile)
