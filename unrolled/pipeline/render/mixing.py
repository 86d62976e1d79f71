"""Putting a restored picture back in its frame, at any strength."""

from dataclasses import replace

import torch
from torch import Tensor

from unrolled.pipeline.frame import Frame

_STRIP = 256


def mixed(frame: Frame, box: tuple[slice, slice], restored: Tensor, strength: float) -> Tensor:
    """New pixels, in which ``box`` has moved that share of the way to ``restored``."""
    pixels, before = frame.pixels.clone(), frame.cropped(*box)
    inside, after = pixels[:, box[0], box[1]], replace(before, pixels=restored)
    for rows in (slice(top, top + _STRIP) for top in range(0, before.shape[0], _STRIP)):
        if strength == 1:
            inside[:, rows] = restored[:, rows]
        else:
            inside[:, rows] = frame.encode(
                torch.lerp(before.read(rows), after.read(rows), strength)
            )
    return pixels
