"""A picture in its own number type, of which only the part in hand becomes floating point."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape, shape_of

_ALL = slice(None)
_STRIP = 128


@dataclass(frozen=True)
class Frame:
    pixels: Tensor
    """Channels × height × width, without alpha."""
    white: float
    """The stored value that is read as one."""
    ceiling: float
    """The largest value that may be stored."""
    dtype: torch.dtype
    device: torch.device
    """The type and the place in which to compute."""
    left_out: Tensor | None = None
    """Height × width: true where a pixel is no part of the shaken picture."""

    @property
    def shape(self) -> Shape:
        return shape_of(self.pixels)

    def read(self, rows: slice = _ALL, columns: slice = _ALL) -> Tensor:
        """A batch of one, where white is one."""
        part = self.pixels[None, :, rows, columns]
        part = part.to(self.device, self.dtype, memory_format=torch.contiguous_format)
        return part.contiguous() / self.white

    def ignored(self, rows: slice = _ALL, columns: slice = _ALL) -> Tensor | None:
        if self.left_out is None or not self.left_out[rows, columns].any():
            return None
        return self.left_out[None, None, rows, columns].to(self.device, self.dtype)

    def encode(self, values: Tensor) -> Tensor:
        """The inverse of ``read``."""
        values = (values[0] * self.white).clamp(0, self.ceiling)
        if not self.pixels.is_floating_point():
            values = values.round_()
        return values.to(self.pixels.device, self.pixels.dtype)

    def cropped(self, rows: slice, columns: slice) -> "Frame":
        left_out = None if self.left_out is None else self.left_out[rows, columns]
        return replace(self, pixels=self.pixels[:, rows, columns], left_out=left_out)

    def reduced(self, factor: int) -> "Frame":
        """By means of squares, a strip at a time."""
        if factor == 1:
            return self
        strips = (
            slice(top, top + _STRIP * factor) for top in range(0, self.shape[0], _STRIP * factor)
        )
        small = [functional.avg_pool2d(self.read(rows), factor, ceil_mode=True) for rows in strips]
        left_out = None if self.left_out is None else self.left_out[::factor, ::factor]
        return Frame(torch.cat(small, dim=2)[0], 1.0, 1.0, self.dtype, self.device, left_out)
