"""A picture in its own number type, of which only the part in hand becomes floating point."""

from dataclasses import dataclass

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape, shape_of


@dataclass(frozen=True)
class Frame:
    pixels: Tensor
    """Channels × height × width, without alpha."""
    white: float
    dtype: torch.dtype
    device: torch.device
    """The type and the place in which to compute."""

    @property
    def shape(self) -> Shape:
        return shape_of(self.pixels)

    def read(self, rows: slice = slice(None), columns: slice = slice(None)) -> Tensor:
        """A batch of one, between zero and one."""
        part = self.pixels[None, :, rows, columns]
        part = part.to(self.device, self.dtype, memory_format=torch.contiguous_format)
        return part.contiguous() / self.white

    def encode(self, values: Tensor) -> Tensor:
        """The inverse of ``read``."""
        values = values[0].clamp(0, 1)
        if not self.pixels.is_floating_point():
            values = values.mul_(self.white).round_()
        return values.to(self.pixels.device, self.pixels.dtype)
