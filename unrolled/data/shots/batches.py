"""Shots in batches, from which the surveyor learns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.pairs import SeededBatches
from unrolled.data.shots.shot import Shot, take_shot

_AMONG_LAMPS, _RIMS = 0.15, 0.16
_LAMP_STORIES = ("soft background", "soft background", "sharp", "missed focus", "shake")


class Shots(NamedTuple):
    """See ``Shot``."""

    blurred: Tensor
    sharp: Tensor
    size: Tensor
    is_lens: Tensor


class SimulatedShots(SeededBatches):
    """A shot chooses its own blur, so a geometry's window is not used."""

    def __init__(self, photographs: Sequence[Tensor], *batches: Any) -> None:
        super().__init__(*batches)
        self.photographs = photographs

    def _shot(self, random: Generator, side: int) -> Shot:
        """With more of what is easily missed: a sharp thing among lamps, and a rim's pieces."""
        story, subject = None, ""
        if random.random() < _AMONG_LAMPS:
            story, subject = str(random.choice(_LAMP_STORIES)), "lights"
        return take_shot(random, self.photographs, (side, side), story, None, subject, _RIMS)

    def batch(self, random: Generator, window: int, side: int, count: int) -> Any:
        shots = [self._shot(random, side) for _ in range(count)]
        return Shots(*(torch.cat([getattr(s, name) for s in shots]) for name in Shots._fields))
