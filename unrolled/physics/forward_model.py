"""How a sharp picture becomes the stored one, and the data steps that undo it."""

from torch import Tensor

from unrolled.ops import differences, fourier
from unrolled.ops.borders import canvas_for, extend, pad_to
from unrolled.ops.fourier import Shape, shape_of
from unrolled.physics.blur import Blur, as_blur, window_of
from unrolled.physics.sensor import Sensor


class ForwardModel:
    """``stored = clip(sensor.to_values(blur(sensor.to_light(sharp)))) + noise``.

    What is stored has ``shape``, and sharp pictures lie on a larger periodic canvas.
    """

    def __init__(self, blur: Blur, sensor: Sensor, shape: Shape) -> None:
        self.sensor, self.shape, self.canvas = sensor, shape, canvas_for(shape, window_of(blur))
        self.overlay = blur.over(shape, self.canvas)
        self.conjugate = self.overlay.transfer.conj().resolve_conj()
        self.power = fourier.power(self.overlay.transfer)
        self.gradient_power = differences.gradient_power(self.overlay.grid, self.power)

    def blur(self, light: Tensor) -> Tensor:
        blurred = self.overlay.blend(light, self.overlay.transfer)
        return blurred[..., : self.shape[0], : self.shape[1]]

    def predict(self, sharp: Tensor) -> Tensor:
        """The stored picture, before clipping and noise."""
        return self.sensor.to_values(self.blur(self.sensor.to_light(sharp)))

    def adjoint(self, residual: Tensor) -> Tensor:
        return self.overlay.spread(pad_to(residual, self.canvas), self.conjugate)

    def invert(self, residual: Tensor, penalty: Tensor) -> Tensor:
        """The change u that minimises ``|kernel * u - residual|^2 + penalty |u|^2``.

        ``penalty`` may differ from one frequency to the next, as ``gradient_power`` does. For a
        field, the cells' own inverses are blended.
        """
        response = self.conjugate * (self.power + self.overlay.broadcast(penalty)).reciprocal()
        return self.overlay.blend(pad_to(residual, self.canvas), response)


def reblurred(restored: Tensor, blur: Blur | Tensor, gamma: Tensor | float) -> Tensor:
    """What the camera would store of a restored picture."""
    model = ForwardModel(as_blur(blur), Sensor(gamma), shape_of(restored))
    return model.predict(extend(restored, model.canvas))
