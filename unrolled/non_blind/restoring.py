"""Calling any final deconvolution under the whole forward model."""

from typing import Any

from torch import Tensor, nn

from unrolled.ops.images import filled
from unrolled.physics.blur import Blur, as_blur
from unrolled.physics.sensor import Sensor


class ModelAware(nn.Module):
    """A final deconvolution whose ``forward`` takes any blur, ``gamma`` and ``ignored`` itself."""


def restore_with(
    deconvolver: nn.Module,
    blurred: Tensor,
    blur: Blur | Tensor,
    sample: Any = None,
    gamma: Tensor | float = 1.0,
    ignored: Tensor | None = None,
) -> Tensor:
    """One that knows only a kernel is given linear light, a cell at a time, with holes filled."""
    if isinstance(deconvolver, ModelAware):
        return deconvolver(blurred, blur, sample, gamma, ignored)
    sensor = Sensor(gamma)
    linear = sensor.linearised(filled(blurred, ignored))
    measured = linear if sample is None else sensor.linearised(sample)
    return sensor.coded(as_blur(blur).by_cell(lambda *part: deconvolver(*part, measured), linear))
