"""Crops of real blurred and sharp pictures, read when they are needed."""

from collections.abc import Sequence
from pathlib import Path

import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.pairs import Pairs, SeededBatches
from unrolled.data.photographs import read_tensor
from unrolled.errors import UnrolledError


class RealPairs(SeededBatches):
    """No kernel is known, so ``kernel`` is zeros, and gives only the window's size."""

    def __init__(
        self,
        files: Sequence[tuple[Path, Path]],
        geometries: Sequence[Sequence[int]],
        gamma: float,
        indices: range,
        seed: int,
        rank: int = 0,
    ) -> None:
        super().__init__(geometries, indices, seed, rank)
        self.files, self.gamma = files, gamma

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        crops = torch.stack([self._crop(random, side) for _ in range(count)], dim=1)
        unknown = torch.zeros(count, 1, window, window)
        return Pairs(crops[0], crops[1], unknown, unknown, torch.full((count, 1, 1, 1), self.gamma))

    def _crop(self, random: Generator, side: int) -> Tensor:
        paths = self.files[int(random.integers(len(self.files)))]
        blurred, sharp = (read_tensor(path).expand(3, -1, -1) for path in paths)
        if blurred.shape != sharp.shape:
            raise UnrolledError(f"{paths[0]} and {paths[1]} differ in size")
        if min(blurred.shape[1:]) < side:
            raise UnrolledError(
                f"{paths[0]} is smaller than the crops of {side} in data.geometries"
            )
        top, left = (int(random.integers(size - side + 1)) for size in blurred.shape[1:])
        both = torch.stack([p[:, top : top + side, left : left + side] for p in (blurred, sharp)])
        return both.rot90(int(random.integers(4)), (2, 3))
