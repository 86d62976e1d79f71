"""Where in a large picture to estimate the kernel."""

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.errors import UnrolledError
from unrolled.limits import LEAST_SIDE
from unrolled.ops.images import CLIPPED, luminance, window_sums
from unrolled.pipeline.frame import Frame

Region = tuple[int, int, int, int]
"""x, y, width, height."""


def read_region(picture: Frame, region: Region) -> Tensor:
    left, top, width, height = region
    rows, columns = picture.shape
    if min(left, top) < 0 or left + width > columns or top + height > rows:
        raise UnrolledError(
            f"the region {left},{top},{width},{height} is not inside the picture ({columns}×{rows})"
        )
    if min(width, height) < LEAST_SIDE:
        raise UnrolledError(f"a region's width and height must be at least {LEAST_SIDE}")
    return picture.read(slice(top, top + height), slice(left, left + width))


@torch.no_grad()
def best_region(picture: Frame, side: int) -> Region:
    """About ``side`` squared pixels, with strong edges in all directions and little clipping."""
    rows, columns = picture.shape
    height = min(rows, max(side, side * side // columns))
    width = min(columns, max(side, side * side // rows))
    if height * width * 1.15 >= rows * columns:
        return 0, 0, columns, rows
    stride = max(1, min(max(rows, columns) // 600, min(rows, columns) // 16))
    cell = 4 * stride
    small = functional.avg_pool2d(picture.read(*[slice(None, None, stride)] * 2), 4).cpu()
    clipped = functional.max_pool2d((small.amax(1, keepdim=True) >= CLIPPED).float(), 5, 1, 2)
    grey = luminance(small)
    down, right = torch.gradient(grey, dim=(-2, -1))
    window = (min(height // cell, grey.shape[-2]), min(width // cell, grey.shape[-1]))
    products = torch.cat((down * down, right * right, down * right)) * (1 - 0.9 * clipped)
    vertical, horizontal, mixed = window_sums(products.double(), window)[:, 0]
    # The structure tensor's determinant is large only if edges run in more than one direction.
    usefulness = (vertical * horizontal - mixed * mixed).relu().sqrt()
    # Shake varies across the frame, and the middle is the best compromise for all of it.
    for axis, size in enumerate(grey.shape[-2:]):
        places = usefulness.shape[axis]
        offset = (torch.arange(places) - (places - 1) / 2) / size
        usefulness = usefulness * (1 - 2 * offset.square()).unsqueeze(1 - axis)
    row, column = divmod(int(usefulness.argmax()), usefulness.shape[1])
    return min(column * cell, columns - width), min(row * cell, rows - height), width, height
