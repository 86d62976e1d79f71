"""Which parts of a picture are sharp already: all of it, a caption, or a thing that kept still."""

from itertools import product
from typing import NamedTuple

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor
from torch.nn import functional

from unrolled.networks.cell_network import CELL
from unrolled.networks.surveyor import DOT, Surveyor
from unrolled.ops.fourier import Shape
from unrolled.ops.images import dilated, estimate_contrast, luminance
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.threads import map_in_threads

_TILE = 1024
_SMALL, _REACH = 0.03, 36  # Of a tile, and in dots: a caption, and how far it may go on unseen.
_MARGIN, _GAP = 2, 8  # In dots: round a part; and within one, as between letters.
# Log odds. A part is all that is likely round something sure.
_SURE, _LIKELY, _POSSIBLE = 2.0, 0.0, -1.0


class Survey(NamedTuple):
    sharp_share: float
    """Of the cells that have detail."""
    sharp_parts: Tensor | None
    """Height × width, true on the parts that are surely sharp."""
    is_suspect: np.ndarray
    """For each dot."""
    shape: Shape

    def suspects(self) -> Tensor:
        """Height × width, true on and round all that may be sharp."""
        return _as_pixels(self.is_suspect, 3, self.shape)


def _as_pixels(dots: np.ndarray, reach: int, shape: Shape) -> Tensor:
    pixels = ndimage.binary_dilation(dots, iterations=reach).repeat(DOT, 0).repeat(DOT, 1)
    return torch.from_numpy(pixels[: shape[0], : shape[1]])


def _joined(tiles: list[Tensor], across: int) -> np.ndarray:
    rows = [torch.cat(tiles[at : at + across], -1) for at in range(0, len(tiles), across)]
    return torch.cat(rows, -2).float().numpy()


@torch.no_grad()
def survey(frame: Frame, surveyor: Surveyor) -> Survey:
    stride = slice(None, None, max(1, max(frame.shape) // 500))
    contrast = estimate_contrast(luminance(frame.read(stride, stride)))

    def look(corner: tuple[int, ...]) -> tuple[Tensor, Tensor]:
        tile = frame.read(*(slice(start, start + _TILE) for start in corner))
        with quick_networks(tile):
            odds = surveyor(tile, contrast)
        # Means of dots, so that noise does not pass for detail.
        grey = functional.avg_pool2d(luminance(tile), DOT, ceil_mode=True) / contrast
        high, low, best = functional.max_pool2d(
            torch.cat((grey, -grey, odds)), CELL // DOT, ceil_mode=True
        )
        if len(tile[0]) == 3 and odds.max() > _SURE and (odds > _LIKELY).float().mean() < _SMALL:
            # It goes mostly by brightness, in which yellow letters on white hardly show.
            with quick_networks(tile):
                in_blue = surveyor(tile[:, 2:].expand_as(tile), contrast)
            is_near = dilated((odds > _SURE).to(odds), _REACH) > 0
            odds = torch.where(is_near, odds.maximum(in_blue.clamp(max=_SURE)), odds)
        return odds[0, 0].cpu(), torch.cat((high + low, best)).cpu()

    tops, lefts = (range(0, size, _TILE) for size in frame.shape)
    dots, cells = zip(*map_in_threads(look, list(product(tops, lefts)), most=4), strict=True)
    odds, (swing, best) = _joined(list(dots), len(lefts)), _joined(list(cells), len(lefts))
    if frame.left_out is not None:
        hidden = frame.left_out[::CELL, ::CELL].cpu().numpy()
        swing = swing * ~ndimage.binary_dilation(hidden, iterations=2)
    detail = swing.clip(0.03, 0.3) - 0.03
    share = float((detail * (best > 0)).sum() / (detail.sum() + 1e-9))
    is_suspect = odds > _POSSIBLE
    if not (is_sure := odds > _SURE).any():
        return Survey(share, None, is_suspect, frame.shape)
    is_likely = odds > _LIKELY
    labels, count = ndimage.label(ndimage.maximum_filter(is_likely, _GAP + 1))
    parts = is_likely & (np.bincount(labels[is_sure], minlength=count + 1) > 0)[labels]
    return Survey(share, _as_pixels(parts, _MARGIN, frame.shape), is_suspect, frame.shape)
