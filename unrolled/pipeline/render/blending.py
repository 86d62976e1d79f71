"""One picture from the input and its restorations, each where the judge finds it best."""

from typing import Protocol

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape
from unrolled.ops.images import guided, luminance
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.render.restoration import Attempt
from unrolled.pipeline.tiles import AT_ONCE, TILE_SIDE, restore_in_tiles, span_round
from unrolled.pipeline.wishes import Region, Report

_REACH = 16
_EDGE = 0.04  # A smaller step in brightness does not bound a map.
_LEAD, _FADE = 0.8, 0.25  # In dB: the second blur's lead at an even mix, and the mix's softness.


class Restorer(Protocol):
    window: Shape

    def __call__(self, rows: slice, columns: slice) -> Attempt: ...


def _following(values: Tensor, picture: Tensor) -> Tensor:
    if values.numel() == 1:
        return values
    return guided(values, luminance(picture.detach()), _REACH, _EDGE).clamp(0, 1)


class Blend:
    def __init__(
        self,
        frame: Frame,
        first: Restorer,
        second: Restorer | None = None,
        side: int = TILE_SIDE,
        at_once: int = AT_ONCE,
    ) -> None:
        self.frame, self.first, self.second, self.side = frame, first, second, side
        self.at_once = at_once
        rows, columns = map(max, first.window, (second or first).window)
        self.window = rows, columns
        # For each tile, the size of the change that was dropped, and of the whole change.
        self.held_back: list[tuple[float, float]] = []

    def pixels(self, progress: Report) -> Tensor:
        return restore_in_tiles(
            self.frame, self._tile, self.window, self.side, progress, self.at_once
        )

    def glimpse(self, region: Region) -> Tensor:
        """One part, as a tile of its own."""
        (left, top, width, height), (rows, columns) = region, self.frame.shape
        down = span_round(slice(top, top + height), rows, self.window[0])
        across = span_round(slice(left, left + width), columns, self.window[1])
        return self._tile(down.read, across.read)[..., down.kept, across.kept]

    def _tile(self, rows: slice, columns: slice) -> Tensor:
        blurred, ignored = self.frame.read(rows, columns), self.frame.ignored(rows, columns)
        if ignored is not None and ignored.all():
            return blurred
        restored, share, gain = self.first(rows, columns)
        if self.second is not None:
            other = self.second(rows, columns)
            weight = _following(((other.gain - gain.relu() - _LEAD) / _FADE).sigmoid(), restored)
            restored = torch.lerp(restored, other.restored, weight)
            share = torch.lerp(share, other.share, weight)
        share, shaken = _following(share, blurred), 1 if ignored is None else 1 - ignored
        change = functional.l1_loss(restored, blurred, reduction="none").detach() * shaken
        self.held_back.append((float((change * (1 - share)).sum()), float(change.sum())))
        return torch.lerp(blurred, restored, share * shaken)

    @property
    def share_held_back(self) -> float:
        dropped, whole = map(sum, zip((0.0, 1e-9), *self.held_back, strict=True))
        return float(dropped / whole)
