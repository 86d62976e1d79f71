"""An interlaced frame: its odd rows were taken a moment after its even ones."""

from dataclasses import replace

import torch
from torch import Tensor

from unrolled.ops.alignment import picture_shift, read_at
from unrolled.ops.images import estimate_noise, local_mean, luminance
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.tiles import restore_in_tiles

_SEEN = 768
_REACH = 7  # Round each pixel, over which two sets of rows are compared.
_TOLERANCE = 8.0  # Of the noise.


def deinterlaced(frame: Frame) -> Frame:
    """The odd rows are moved back. Where they then disagree with the even ones, as on a thing that
    moved by itself, they are filled in from those."""
    top, left = (2 * max(0, (size - _SEEN) // 4) for size in frame.shape)
    middle = frame.read(slice(top, top + _SEEN), slice(left, left + _SEEN)).detach()
    even, odd = middle[..., :-1:2, :], middle[..., 1::2, :]
    down, right = picture_shift(odd, even, 8)[0]
    noise = estimate_noise(luminance(even))
    flicker = (read_at(odd, down, right) - even).flatten(2).median(2).values[..., None, None] / 2

    def work(rows: slice, columns: slice) -> Tensor:
        tile = frame.read(rows, columns)  # Each starts on an even row.
        first = tile[..., ::2, :] + flicker
        moved = read_at(tile[..., 1::2, :] - flicker, down + 0.5, right)
        between = read_at(first, 0.5, 0)[..., : moved.shape[-2], :]
        misfit = (moved - between).square().mean(1, keepdim=True) / (_TOLERANCE * noise) ** 2
        misfit = local_mean(misfit, _REACH)
        tile[..., ::2, :] = first
        tile[..., 1::2, :] = torch.lerp(between, moved, (-misfit.square()).exp())
        return tile

    reach = 2 * (_REACH + int(max(abs(down), abs(right))))
    return replace(frame, pixels=restore_in_tiles(frame, work, (2 * reach, 2 * reach)))
