"""Shrinkage layers. All are called as ``layer(value, weight, at)``, so any fits any step."""

from torch import Tensor, nn

from unrolled.core.schedules import Constant, Schedule, Tick, as_uniform
from unrolled.ops import shrinkage


class Soft(nn.Module):
    """The proximal map of the ℓ1 norm."""

    def forward(self, value: Tensor, weight: Tensor, at: Tick) -> Tensor:
        return shrinkage.soft(value, weight)

    def penalty(self, value: Tensor, at: Tick) -> Tensor:
        return value.abs()


class Hard(nn.Module):
    """The proximal map of the count of non-zeros."""

    def forward(self, value: Tensor, weight: Tensor, at: Tick) -> Tensor:
        return shrinkage.hard(value, weight)

    def penalty(self, value: Tensor, at: Tick) -> Tensor:
        return (value != 0).to(value.dtype)


class GST(nn.Module):
    """Generalised shrinkage-thresholding for ``|w|^p``, with a schedule for p."""

    def __init__(self, exponent: Schedule | float, steps: int = 1) -> None:
        super().__init__()
        if not isinstance(exponent, Schedule):
            exponent = Constant(exponent, bounds=(-1, 1))
        self.exponent = as_uniform(exponent)
        self.steps = steps

    def forward(self, value: Tensor, weight: Tensor, at: Tick) -> Tensor:
        return shrinkage.gst(value, weight, self.exponent(at), self.steps)

    def penalty(self, value: Tensor, at: Tick) -> Tensor:
        return (value != 0) * value.abs().clamp(min=1e-8) ** self.exponent(at)
