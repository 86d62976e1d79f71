"""A shrinkage from outside the package. examples/method/garrote.yaml makes a method of it."""

from torch import Tensor, nn

from unrolled.core import Schedule, Tick, as_schedule


class Garrote(nn.Module):
    """Breiman's (1995) non-negative garrote: between soft and hard, by a learned power."""

    def __init__(self, power: Schedule | float) -> None:
        super().__init__()
        self.power = as_schedule(power)

    def forward(self, value: Tensor, weight: Tensor, at: Tick) -> Tensor:
        threshold = (2 * weight).sqrt()
        kept = 1 - (threshold / value.abs().maximum(threshold)) ** self.power(at)
        return value * kept

    def penalty(self, value: Tensor, at: Tick) -> Tensor:
        """Only traces use this. The count of non-zeros is the limit for a large power."""
        return (value != 0).to(value.dtype)
