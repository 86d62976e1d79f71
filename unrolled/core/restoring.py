"""Calling any final deconvolution on a picture that has a tone curve."""

from torch import Tensor, nn

from unrolled.core.sensor import Sensor


class KnowsTone(nn.Module):
    """A final deconvolution whose ``forward`` also takes ``gamma``."""


def restore_with(
    deconvolver: nn.Module,
    blurred: Tensor,
    kernel: Tensor,
    sample: Tensor | None = None,
    gamma: Tensor | float = 1.0,
) -> Tensor:
    """One that knows no tone curve is given linear light, and its result is coded again."""
    if isinstance(deconvolver, KnowsTone):
        return deconvolver(blurred, kernel, sample, gamma)
    sensor = Sensor(gamma)
    samples = () if sample is None else (sensor.linearised(sample),)
    return sensor.coded(deconvolver(sensor.linearised(blurred), kernel, *samples))
