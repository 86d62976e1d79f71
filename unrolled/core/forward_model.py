"""How a sharp picture becomes the stored one, and the data steps that undo it."""

import torch
from torch import Tensor

from unrolled.core.field import Blur, KernelField, Patches, kernels_of
from unrolled.core.level import Level
from unrolled.ops import differences, fourier
from unrolled.ops.borders import pad_to


class ForwardModel:
    """``stored = clip(sensor.to_values(kernel * sensor.to_light(sharp))) + noise``.

    Sharp pictures lie on the level's canvas; what is stored has the level's own shape.
    """

    def __init__(self, level: Level, transfer: Tensor, gradient_power: Tensor) -> None:
        self.level, self.sensor, self.gradient_power = level, level.sensor, gradient_power
        self.transfer, self.conjugate = transfer, transfer.conj().resolve_conj()
        self.power = fourier.power(transfer)

    @staticmethod
    def of(level: Level, blur: Blur) -> "ForwardModel":
        if isinstance(blur, KernelField):
            return _VaryingModel(level, blur)
        transfer = fourier.transfer(kernels_of(blur), level.canvas)
        return ForwardModel(level, transfer, level.gradient_power)

    def blur(self, light: Tensor) -> Tensor:
        return self.level.crop(self._filtered(light, self.transfer))

    def predict(self, sharp: Tensor) -> Tensor:
        """The stored picture, before clipping and noise."""
        return self.sensor.to_values(self.blur(self.sensor.to_light(sharp)))

    def adjoint(self, residual: Tensor) -> Tensor:
        return self._filtered(pad_to(residual, self.level.canvas), self.conjugate)

    def invert(self, residual: Tensor, penalty: Tensor) -> Tensor:
        """The change u that minimises ``|kernel * u - residual|^2 + penalty |u|^2``.

        ``penalty`` may differ from one frequency to the next, as ``gradient_power`` does.
        """
        response = self.conjugate * (self.power + penalty).reciprocal()
        return self._filtered(pad_to(residual, self.level.canvas), response)

    def _filtered(self, canvas: Tensor, response: Tensor) -> Tensor:
        return self.level.invert(torch.fft.rfft2(canvas) * response)


class _VaryingModel(ForwardModel):
    """The blur and its adjoint are exact. ``invert`` blends the cells' own inverses."""

    def __init__(self, level: Level, field: KernelField) -> None:
        self.patches = Patches.around(field, level.shape, level.canvas)
        side = (self.patches.rows.positions.shape[1], self.patches.columns.positions.shape[1])
        super().__init__(
            level, self.patches.transfer, differences.gradient_power(side, level.picture)
        )

    def adjoint(self, residual: Tensor) -> Tensor:
        return self.patches.spread(pad_to(residual, self.level.canvas), self.conjugate)

    def invert(self, residual: Tensor, penalty: Tensor) -> Tensor:
        return super().invert(residual, penalty[:, :, None, None])

    def _filtered(self, canvas: Tensor, response: Tensor) -> Tensor:
        return self.patches.blend(canvas, response)
