"""Random numbers, one for each picture of a batch, drawn where the batch lies."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor


@dataclass(frozen=True)
class Dice:
    count: int
    generator: torch.Generator

    def uniform(self, low: float, high: float) -> Tensor:
        shape, device = (self.count, 1, 1, 1), self.generator.device
        return low + (high - low) * torch.rand(shape, generator=self.generator, device=device)

    def log_uniform(self, low: float, high: float) -> Tensor:
        return self.uniform(math.log(low), math.log(high)).exp()

    def chance(self, share: float) -> Tensor:
        return self.uniform(0, 1) < share

    def normal(self, *shape: int) -> Tensor:
        return torch.randn(shape, generator=self.generator, device=self.generator.device)

    def evenly(self, *shape: int) -> Tensor:
        return torch.rand(shape, generator=self.generator, device=self.generator.device)
