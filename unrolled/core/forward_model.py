"""How a sharp picture becomes the stored one, and the data steps that undo it."""

from dataclasses import dataclass
from functools import cached_property

import torch
from torch import Tensor

from unrolled.core.level import Level
from unrolled.core.sensor import Sensor
from unrolled.ops import fourier
from unrolled.ops.borders import pad_to


@dataclass(frozen=True)
class ForwardModel:
    """``stored = clip(sensor.to_values(kernel * sensor.to_light(sharp))) + noise``.

    Sharp pictures lie on the level's canvas; what is stored has the level's own shape.
    """

    level: Level
    transfer: Tensor

    @classmethod
    def of(cls, level: Level, kernel: Tensor) -> "ForwardModel":
        return cls(level, fourier.transfer(kernel, level.canvas))

    @property
    def sensor(self) -> Sensor:
        return self.level.sensor

    @cached_property
    def power(self) -> Tensor:
        return fourier.power(self.transfer)

    @cached_property
    def conjugate(self) -> Tensor:
        return self.transfer.conj().resolve_conj()

    def blur(self, light: Tensor) -> Tensor:
        return self.level.crop(self.level.invert(torch.fft.rfft2(light) * self.transfer))

    def predict(self, sharp: Tensor) -> Tensor:
        """The stored picture, before clipping and noise."""
        return self.sensor.to_values(self.blur(self.sensor.to_light(sharp)))

    def adjoint(self, residual: Tensor) -> Tensor:
        return self._filtered(residual, self.conjugate)

    def invert(self, residual: Tensor, penalty: Tensor) -> Tensor:
        """The change u that minimises ``|kernel * u - residual|^2 + penalty |u|^2``.

        ``penalty`` may differ from one frequency to the next.
        """
        return self._filtered(residual, self.conjugate * (self.power + penalty).reciprocal())

    def _filtered(self, residual: Tensor, response: Tensor) -> Tensor:
        return self.level.invert(torch.fft.rfft2(pad_to(residual, self.level.canvas)) * response)
