"""Frames and bars round a picture, which were added after it was shaken."""

import torch
from torch import Tensor

from unrolled.limits import LEAST_SIDE
from unrolled.pipeline.frame import Frame

_TOLERANCES = (2.5 / 255, 12 / 255)  # The second is for a JPEG's ripples.
_SAMPLES = 200


def _bar(lines: Tensor) -> int:
    """How many of the first lines (channels × lines × samples) are a bar, captions allowed."""
    distance = (lines - lines[:, 0].median(1).values[:, None, None]).abs().amax(0)
    for tolerance in _TOLERANCES:
        share = (distance <= tolerance).float().mean(1)
        if share[0] <= 0.9:
            continue
        step = distance.quantile(0.7, dim=1)
        running = share.cumsum(0) / torch.arange(1, len(share) + 1)
        ends = ((share[:-10] > 0.93) & (share[2:-8] < 0.6) & (running[:-10] > 0.75)).nonzero()
        for last in ends.flatten().tolist()[::-1]:
            # A blown sky or a black night fades out; a bar ends at once.
            is_abrupt = step[last + 2] > 0.7 * step[last + 7] and step[last + 2] > 3 * tolerance
            if is_abrupt and share[last + 2 : last + 10].max() < 0.75:
                return last + 1 + int(step[last + 1] < 0.6 * step[last + 2])
    return 0


def _recurs(line: Tensor, inside: Tensor) -> bool:
    """Whether whole lines within the picture are like it. Then it is paper, say, and no bar."""
    distance = (inside - line.median(1).values[:, None, None]).abs().amax(0)
    is_like = (distance <= _TOLERANCES[1]).float().mean(1) > 0.97
    return bool((is_like.int().diff() != 0).sum() > 2)


@torch.no_grad()
def inner_part(frame: Frame) -> tuple[slice, slice]:
    """The rows and the columns that hold the picture itself."""
    parts = [slice(0, size) for size in frame.shape]
    for axis in (0, 1, 0):  # Bars above may hide those at the sides, and the other way about.
        box, across = list(parts), parts[1 - axis]
        box[1 - axis] = slice(
            across.start, across.stop, max(1, (across.stop - across.start) // _SAMPLES)
        )
        lines = frame.read(*box)[0].float().cpu().transpose(1, 1 + axis)
        reach = min(lines.shape[1], int(0.4 * lines.shape[1]) + 10)
        before, after = _bar(lines[:, :reach]), _bar(lines.flip(1)[:, :reach])
        inside = lines[:, before + 2 : lines.shape[1] - after - 2]
        if inside.shape[1] + 4 >= 2 * LEAST_SIDE:
            before, after = (
                0 if n and _recurs(lines[:, end], inside) else n
                for n, end in ((before, 0), (after, -1))
            )
            parts[axis] = slice(parts[axis].start + before, parts[axis].stop - after)
    return parts[0], parts[1]
