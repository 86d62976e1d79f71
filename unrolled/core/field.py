"""Blur that varies across the frame: kernels on a grid, blended smoothly."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.errors import UnrolledError
from unrolled.ops.fourier import Shape, fast_size, shape_of, transfer

_RAMP = 0.5  # Neighbours are blended over this share of a cell.


class _Axis(NamedTuple):
    """The cells along one axis that touch a part of the picture, each with its patch."""

    cells: slice
    positions: Tensor
    weights: Tensor


@dataclass(frozen=True)
class KernelField:
    """``blurred = sum_i w_i (k_i * sharp)``, with a kernel for each cell of an even grid.

    The weights sum to one at every pixel, so one cell is plain convolution.
    """

    kernels: Tensor
    """Grid rows × grid columns × kernel rows × kernel columns."""
    shape: Shape
    """Of the whole picture."""
    origin: tuple[int, int] = (0, 0)
    """Where the part in hand begins."""

    @property
    def grid(self) -> Shape:
        return self.kernels.shape[0], self.kernels.shape[1]

    def at(self, row: float, column: float) -> Tensor:
        """The kernel of the cell that holds a pixel."""
        places = zip((row, column), self.grid, self.shape, strict=True)
        return self.kernels[tuple(min(n - 1, max(0, int(at * n / size))) for at, n, size in places)]

    def centre(self) -> Tensor:
        return self.at(self.shape[0] / 2, self.shape[1] / 2)

    def for_picture(self, *shapes: Shape) -> "KernelField":
        """Over the last of ``shapes``: a picture, or the part of it inside its frame."""
        if tuple(self.shape) not in shapes:
            raise UnrolledError(
                f"the field is for a picture of {self.shape[1]}×{self.shape[0]}, "
                f"not {shapes[0][1]}×{shapes[0][0]}"
            )
        return replace(self, shape=shapes[-1])

    def blur(self, sharp: Tensor) -> Tensor:
        """Of pictures (batch, channels, height, width), with black beyond their borders."""
        patches = Patches.around(self, shape_of(sharp))
        return patches.crop(patches.blend(patches.pad(sharp), patches.transfer))

    def adjoint(self, blurred: Tensor) -> Tensor:
        patches = Patches.around(self, shape_of(blurred))
        return patches.crop(patches.spread(patches.pad(blurred), patches.transfer.conj()))

    def axis(self, axis: int, size: int) -> _Axis:
        count, reach = self.grid[axis], self.kernels.shape[2 + axis] // 2
        cell, origin = self.shape[axis] / count, self.origin[axis]
        first = min(count - 1, max(0, math.floor(origin / cell - _RAMP / 2)))
        stop = max(first + 1, min(count, math.ceil((origin + size) / cell + _RAMP / 2)))
        spans = [
            (
                max(0, math.floor((index - _RAMP / 2) * cell) - origin),
                min(size, math.ceil((index + 1 + _RAMP / 2) * cell) - origin),
            )
            for index in range(first, stop)
        ]
        side = fast_size(max(end - start for start, end in spans) + 2 * reach + 8)
        steps = torch.arange(side, device=self.kernels.device)
        positions = torch.stack([steps + (start + end - side) // 2 for start, end in spans])
        index = torch.arange(first, stop, device=steps.device)[:, None]
        place = (positions.clamp(0, size - 1) + origin + 0.5).to(self.kernels.dtype) / cell - index
        rising = torch.where(index == first, 1.0, (place / _RAMP + 0.5).clamp(0, 1))
        falling = torch.where(index == stop - 1, 1.0, ((1 - place) / _RAMP + 0.5).clamp(0, 1))
        inside = (positions >= -reach) & (positions < size + reach)
        return _Axis(slice(first, stop), positions, rising * falling * inside)


@dataclass(frozen=True)
class Patches:
    """A field laid over a periodic canvas that has the picture at its top left."""

    rows: _Axis
    columns: _Axis
    shape: Shape
    canvas: Shape
    transfer: Tensor

    @classmethod
    def around(cls, field: KernelField, shape: Shape, canvas: Shape | None = None) -> "Patches":
        rows, columns = field.axis(0, shape[0]), field.axis(1, shape[1])
        height, width = shape_of(field.kernels)
        side = (rows.positions.shape[1], columns.positions.shape[1])
        spectra = transfer(field.kernels[rows.cells, columns.cells], side)
        return cls(rows, columns, shape, canvas or (shape[0] + height, shape[1] + width), spectra)

    def pad(self, picture: Tensor) -> Tensor:
        below, right = self.canvas[0] - self.shape[0], self.canvas[1] - self.shape[1]
        return torch.nn.functional.pad(picture, (0, right, 0, below))

    def crop(self, canvas: Tensor) -> Tensor:
        return canvas[..., : self.shape[0], : self.shape[1]]

    def blend(self, canvas: Tensor, response: Tensor) -> Tensor:
        """Filter each patch by its own response, then weight them."""
        return self._joined(self._filtered(self._cut(canvas), response) * self._weights())

    def spread(self, canvas: Tensor, response: Tensor) -> Tensor:
        """Weight, then filter: with the conjugate response, the adjoint of ``blend``."""
        return self._joined(self._filtered(self._cut(canvas) * self._weights(), response))

    def _weights(self) -> Tensor:
        return self.rows.weights[:, None, :, None] * self.columns.weights[None, :, None, :]

    def _indices(self) -> tuple[Tensor, Tensor]:
        return (
            self.rows.positions.flatten() % self.canvas[0],
            self.columns.positions.flatten() % self.canvas[1],
        )

    def _cut(self, canvas: Tensor) -> Tensor:
        rows, columns = self._indices()
        cut = canvas[..., columns].index_select(-2, rows)
        cut = cut.unflatten(-1, self.columns.positions.shape)
        return cut.unflatten(-3, self.rows.positions.shape).transpose(-3, -2)

    @staticmethod
    def _filtered(patches: Tensor, response: Tensor) -> Tensor:
        return torch.fft.irfft2(torch.fft.rfft2(patches) * response, s=shape_of(patches))

    def _joined(self, patches: Tensor) -> Tensor:
        rows, columns = self._indices()
        flat = patches.transpose(-3, -2).flatten(-2).flatten(-3, -2)
        strip = flat.new_zeros(*flat.shape[:-2], self.canvas[0], flat.shape[-1])
        strip = strip.index_add_(-2, rows, flat).mT.contiguous()
        whole = strip.new_zeros(*flat.shape[:-2], self.canvas[1], self.canvas[0])
        return whole.index_add_(-2, columns, strip).mT.contiguous()


Blur = Tensor | KernelField


def kernels_of(blur: Blur) -> Tensor:
    """As a batch: count × 1 × rows × columns."""
    kernels = blur.kernels if isinstance(blur, KernelField) else blur
    return kernels.reshape(-1, 1, *shape_of(kernels))
