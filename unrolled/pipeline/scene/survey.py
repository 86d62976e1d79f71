"""Which parts of a picture are sharp already: all of it, a caption, or a thing that kept still."""

from itertools import product
from typing import NamedTuple

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor
from torch.nn import functional

from unrolled.networks.cell_network import CELL
from unrolled.networks.judge import Judge
from unrolled.ops.images import estimate_contrast, luminance
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.threads import map_in_threads

_TILE = 1024
# Log odds. Most of what the surveyor was taught on is shaken, so it leans that way.
_SURE, _LIKELY, _POSSIBLE = 2.2, -0.5, -1.5


class Survey(NamedTuple):
    sharp_share: float
    """Of the cells that have detail."""
    sharp_parts: Tensor | None
    """Height × width, true on the parts that are surely sharp."""


@torch.no_grad()
def survey(frame: Frame, judge: Judge) -> Survey:
    stride = slice(None, None, max(1, max(frame.shape) // 500))
    contrast = estimate_contrast(luminance(frame.read(stride, stride)))

    def look(corner: tuple[int, ...]) -> Tensor:
        tile = frame.read(*(slice(start, start + _TILE) for start in corner))
        # Means of two pixels, so that noise does not pass for detail.
        grey = functional.avg_pool2d(luminance(tile), 2, ceil_mode=True)
        swing = sum(functional.max_pool2d(g, CELL // 2, ceil_mode=True) for g in (grey, -grey))
        with quick_networks(tile):
            return torch.cat((judge.unshaken(tile, contrast), swing / contrast), dim=1)[0].cpu()

    tops, lefts = (range(0, size, _TILE) for size in frame.shape)
    tiles = list(map_in_threads(look, list(product(tops, lefts)), most=4))
    rows = [torch.cat(tiles[at : at + len(lefts)], 2) for at in range(0, len(tiles), len(lefts))]
    odds, swing = torch.cat(rows, dim=1).float().numpy()
    if frame.left_out is not None:
        swing = swing * ~ndimage.binary_dilation(
            frame.left_out[::CELL, ::CELL].cpu().numpy(), iterations=2
        )
    detail = swing.clip(0.03, 0.3) - 0.03
    share = float((detail * (odds > _LIKELY)).sum() / (detail.sum() + 1e-9))
    parts = ndimage.binary_propagation((odds > _SURE) & (detail > 0.05), mask=odds > _POSSIBLE)
    if not parts.any():
        return Survey(share, None)
    closed = ndimage.binary_closing(np.pad(parts, 2, "edge"), np.ones((3, 3)), iterations=2)
    parts = ndimage.binary_fill_holes(closed[2:-2, 2:-2] | parts)
    pixels = ndimage.binary_dilation(parts).repeat(CELL, 0).repeat(CELL, 1)
    return Survey(share, torch.from_numpy(pixels[: frame.shape[0], : frame.shape[1]]))
