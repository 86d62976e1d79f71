"""Shots in batches, from which the surveyor learns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.pairs import SeededBatches
from unrolled.data.shots.shot import take_shot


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

    def batch(self, random: Generator, window: int, side: int, count: int) -> Any:
        shots = [take_shot(random, self.photographs, (side, side)) for _ in range(count)]
        return Shots(*(torch.cat([getattr(s, name) for s in shots]) for name in Shots._fields))
