"""Restoring a picture tile by tile, so that memory does not grow with it."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.threads import map_in_threads
from unrolled.pipeline.wishes import Report

TILE_SIDE, AT_ONCE = 640, 4
_BLEND = 16
_ALIGNMENT = 8  # Networks and reduced chroma see every tile on the same grid.


class _Span(NamedTuple):
    read: slice
    written: slice

    @property
    def kept(self) -> slice:
        return slice(self.written.start - self.read.start, self.written.stop - self.read.start)


def _aligned(size: float) -> int:
    return _ALIGNMENT * math.ceil(size / _ALIGNMENT)


def _margin(kernel: int) -> int:
    return _aligned(0.75 * kernel + 8)


def span_round(written: slice, size: int, kernel: int) -> _Span:
    margin = _margin(kernel)
    return _Span(slice(max(0, written.start - margin), min(size, written.stop + margin)), written)


def _spans(size: int, kernel: int, side: int) -> list[_Span]:
    step = _aligned(size / max(1, round(size / max(side, 8 * _margin(kernel)))))
    written = (slice(max(0, at - _BLEND), min(size, at + step)) for at in range(0, size, step))
    return [span_round(part, size, kernel) for part in written]


def restore_in_tiles(
    picture: Frame,
    restore: Callable[[slice, slice], Tensor],
    kernel_shape: Shape,
    side: int = TILE_SIDE,
    progress: Report = lambda task, share: None,
    at_once: int = AT_ONCE,
) -> Tensor:
    """Each tile is read with a margin, which is thrown away, and fades in over its neighbours."""
    spans = [_spans(*sizes, side) for sizes in zip(picture.shape, kernel_shape, strict=True)]
    tiles = list(product(*spans))

    def work(tile: tuple[_Span, ...]) -> Tensor:
        rows, columns = tile
        return picture.encode(restore(rows.read, columns.read)[..., rows.kept, columns.kept])

    output = replace(picture, pixels=torch.empty_like(picture.pixels))
    fade = (torch.arange(_BLEND, dtype=picture.dtype, device=picture.device) + 0.5) / _BLEND
    for index, pixels in enumerate(map_in_threads(work, tiles, at_once)):
        rows, columns = tiles[index]
        progress("restoring", (index + 1) / len(tiles))
        new = replace(picture, pixels=pixels)
        old = replace(picture, pixels=output.pixels[:, rows.written, columns.written])
        strips = (
            (columns, (slice(None), slice(_BLEND)), fade),
            (rows, (slice(_BLEND), slice(None)), fade[:, None]),
        )
        for span, strip, weight in strips:
            if span.written.start:
                blended = torch.lerp(old.read(*strip), new.read(*strip), weight)
                pixels[:, strip[0], strip[1]] = picture.encode(blended)
        output.pixels[:, rows.written, columns.written] = pixels
    return output.pixels
