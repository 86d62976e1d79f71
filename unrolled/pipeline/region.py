"""Where in a large picture to estimate the kernel."""

from dataclasses import replace

import torch
from torch.nn import functional

from unrolled.errors import UnrolledError
from unrolled.limits import LEAST_SIDE
from unrolled.ops.images import CLIPPED, dilated, luminance, window_sums
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.toolkit import Region

_WINDOWS_PER_REGION = 6


def part_of(picture: Frame, region: Region, whole: bool = False) -> Frame:
    """With ``whole``, no smaller part of it will be chosen."""
    left, top, width, height = region
    rows, columns = picture.shape
    if min(left, top) < 0 or left + width > columns or top + height > rows:
        raise UnrolledError(
            f"the region {left},{top},{width},{height} is not inside the picture ({columns}×{rows})"
        )
    if min(width, height) < LEAST_SIDE:
        raise UnrolledError(f"a region's width and height must be at least {LEAST_SIDE}")
    part = picture.cropped(slice(top, top + height), slice(left, left + width))
    return replace(part, is_chosen=whole)


def evidence_for(picture: Frame, side: int, window: int, runner_up: bool = False) -> Frame:
    """The part on which to estimate a kernel in a window of this size."""
    return part_of(
        picture, best_region(picture, max(side, _WINDOWS_PER_REGION * window), runner_up)
    )


@torch.no_grad()
def best_region(picture: Frame, side: int, runner_up: bool = False) -> Region:
    """About ``side`` squared pixels, with strong edges in all directions and little clipping."""
    rows, columns = picture.shape
    height = min(rows, max(side, side * side // columns))
    width = min(columns, max(side, side * side // rows))
    if height * width * 1.15 >= rows * columns or picture.is_chosen:
        return 0, 0, columns, rows
    stride = max(1, min(max(rows, columns) // 600, min(rows, columns) // 16))
    cell = 4 * stride
    small = functional.avg_pool2d(picture.read(*[slice(None, None, stride)] * 2), 4).cpu()
    clipped = functional.max_pool2d((small.amax(1, keepdim=True) >= CLIPPED).float(), 5, 1, 2)
    grey = luminance(small)
    down, right = torch.gradient(grey, dim=(-2, -1))
    window = (min(height // cell, grey.shape[-2]), min(width // cell, grey.shape[-1]))
    products = torch.cat((down * down, right * right, down * right)) * (1 - 0.9 * clipped)
    if (ignored := picture.ignored(*[slice(None, None, stride)] * 2)) is not None:
        products = products * (1 - dilated(functional.max_pool2d(ignored, 4).cpu(), 2))
    vertical, horizontal, mixed = window_sums(products.double(), window)[:, 0]
    # The structure tensor's determinant is large only if edges run in more than one direction.
    usefulness = (vertical * horizontal - mixed * mixed).relu().sqrt()
    # Shake varies across the frame, and the middle is the best compromise for all of it.
    for axis, size in enumerate(grey.shape[-2:]):
        places = usefulness.shape[axis]
        offset = (torch.arange(places) - (places - 1) / 2) / size
        usefulness = usefulness * (1 - 2 * offset.square()).unsqueeze(1 - axis)
    row, column = divmod(int(usefulness.argmax()), usefulness.shape[1])
    if runner_up:
        down, right = torch.meshgrid(*map(torch.arange, usefulness.shape), indexing="ij")
        apart = torch.hypot((down - row) / window[0], (right - column) / window[1])
        row, column = divmod(
            int((usefulness * apart.clamp(max=1) ** 2).argmax()), usefulness.shape[1]
        )
    return min(column * cell, columns - width), min(row * cell, rows - height), width, height
