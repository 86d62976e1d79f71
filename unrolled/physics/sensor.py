"""How light becomes stored values: a tone curve, and clipping at white."""

from dataclasses import dataclass

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.images import CLIPPED

CAMERA_GAMMA = 2.2
_TOE = 0.03
_HEADROOM = 2.0
bounded = functional.hardtanh  # As ``clamp``, with a backward pass several times as quick.


@dataclass(frozen=True)
class Sensor:
    """``light = ((v + toe) / (1 + toe))^gamma`` up to white, and ``exp(2 (v - 1))`` beyond it.

    The toe keeps the curve's slope finite at black, as sRGB's does. It also adds a constant to
    the light, which no blur changes. The logarithm lets a lamp of any power have a small value.
    ``gamma`` is one number, or one for each picture of a batch.
    """

    gamma: Tensor | float = 1.0

    @property
    def is_linear(self) -> bool:
        return not isinstance(self.gamma, Tensor) and self.gamma == 1

    def to_light(self, values: Tensor) -> Tensor:
        below = ((bounded(values, -_TOE / 2, 1) + _TOE) / (1 + _TOE)).log()
        return (below * self.gamma).add(bounded(values - 1, 0, 4), alpha=_HEADROOM).exp()

    def to_values(self, light: Tensor) -> Tensor:
        logarithm = bounded(light, 1e-5, 1e5).log()
        beyond = logarithm.relu()
        below = ((logarithm - beyond) / self.gamma).exp() * (1 + _TOE) - _TOE
        return below.add(beyond, alpha=1 / _HEADROOM)

    def linearised(self, stored: Tensor) -> Tensor:
        """For solvers that know no tone curve. White stays one."""
        return stored if self.is_linear else self.to_light(stored.clamp(max=1))

    def coded(self, linear: Tensor) -> Tensor:
        """The inverse of ``linearised``."""
        return linear if self.is_linear else self.to_values(linear.clamp(max=1))


def clipped(stored: Tensor) -> Tensor:
    """One where a value says no more than "at least white"."""
    return (stored >= CLIPPED).to(stored.dtype)


def shortfall(recorded: Tensor, predicted: Tensor, is_clipped: Tensor) -> Tensor:
    """``recorded - predicted``, where a clipped value agrees with any brighter prediction."""
    excess = predicted - recorded
    return is_clipped * excess.relu() - excess


def without_spikes(stored: Tensor, noise: Tensor, kernel: Tensor) -> Tensor:
    """Mend hot and dead pixels: no blurred scene has a value so far outside its neighbours'."""
    padded = functional.pad(stored, (1, 1, 1, 1), mode="replicate")
    above, below = padded[..., :-2, 1:-1], padded[..., 2:, 1:-1]
    left, right = padded[..., 1:-1, :-2], padded[..., 1:-1, 2:]
    first, second = torch.minimum(above, below), torch.maximum(above, below)
    third, fourth = torch.minimum(left, right), torch.maximum(left, right)
    low, high = torch.minimum(first, third), torch.maximum(second, fourth)
    middle = (torch.maximum(first, third) + torch.minimum(second, fourth)) / 2
    # With hardly any blur, a lone bright pixel may be a star.
    allowance = 0.04 + 6 * noise + 4 * (kernel.amax((-2, -1), keepdim=True) - 0.2).relu()
    allowance = allowance + torch.minimum(high - middle, middle - low)
    return torch.where((stored > high + allowance) | (stored < low - allowance), middle, stored)
