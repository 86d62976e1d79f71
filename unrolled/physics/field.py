"""Blur that varies across the frame: kernels on a grid, blended smoothly."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, ClassVar, NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.errors import UnrolledError
from unrolled.ops.fourier import Shape, fast_size, shape_of, transfer

_RAMP = 0.5  # Neighbours are blended over this share of a cell.


class _Axis(NamedTuple):
    """The cells along one axis that touch a part of the picture, each with its patch."""

    cells: slice
    starts: list[int]
    weights: Tensor

    @property
    def side(self) -> int:
        return self.weights.shape[1]

    def runs(self, period: int) -> list[list[tuple[slice, slice]]]:
        """For each patch, the pieces into which a periodic canvas breaks it: in it, and there."""
        return [
            [
                (slice(low - start, high - start), slice(low - lap, high - lap))
                for lap in range(start - start % period, start + self.side, period)
                for low, high in [(max(start, lap), min(start + self.side, lap + period))]
            ]
            for start in self.starts
        ]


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
    varies: ClassVar[bool] = True

    @property
    def grid(self) -> Shape:
        return self.kernels.shape[0], self.kernels.shape[1]

    def at(self, row: float, column: float) -> Tensor:
        """The kernel of the cell that holds a pixel."""
        places = zip(
            (row + self.origin[0], column + self.origin[1]), self.grid, self.shape, strict=True
        )
        return self.kernels[tuple(min(n - 1, max(0, int(at * n / size))) for at, n, size in places)]

    def centre(self) -> Tensor:
        return self.at(self.shape[0] / 2, self.shape[1] / 2)

    def sharpest(self) -> Tensor:
        return self.kernels.amax((0, 1), keepdim=True)

    def with_stack(self, stack: Tensor, shape: Shape | None = None) -> "KernelField":
        kernels = stack.reshape(*self.grid, *shape_of(stack))
        return replace(self, kernels=kernels, shape=shape or self.shape)

    def cropped(self, top: int, left: int, reduction: int) -> "KernelField":
        shape = (self.shape[0] // reduction, self.shape[1] // reduction)
        top, left = self.origin[0] + top, self.origin[1] + left
        return KernelField(self.kernels, shape, (top // reduction, left // reduction))

    def for_picture(self, *shapes: Shape) -> "KernelField":
        if tuple(self.shape) not in shapes:
            raise UnrolledError(
                f"the field is for a picture of {self.shape[1]}×{self.shape[0]}, "
                f"not {shapes[0][1]}×{shapes[0][0]}"
            )
        return replace(self, shape=shapes[-1])

    def blur(self, sharp: Tensor) -> Tensor:
        """Of pictures (batch, channels, height, width), with black beyond their borders."""
        patches = self.over(shape_of(sharp))
        return patches.crop(patches.blend(patches.pad(sharp), patches.transfer))

    def adjoint(self, blurred: Tensor) -> Tensor:
        patches = self.over(shape_of(blurred))
        return patches.crop(patches.spread(patches.pad(blurred), patches.transfer.conj()))

    def over(self, shape: Shape, canvas: Shape | None = None) -> "Patches":
        rows, columns = self._axis(0, shape[0]), self._axis(1, shape[1])
        height, width = shape_of(self.kernels)
        spectra = transfer(self.kernels[rows.cells, columns.cells], (rows.side, columns.side))
        canvas = canvas or (shape[0] + height, shape[1] + width)
        return Patches(rows, columns, shape, canvas, spectra)

    def by_cell(self, work: Callable[[Tensor, Tensor], Tensor], picture: Tensor) -> Tensor:
        axes = [self._axis(axis, size) for axis, size in enumerate(shape_of(picture))]
        kernels, blended = self.kernels[axes[0].cells, axes[1].cells], torch.zeros_like(picture)
        for cell in product(*map(range, kernels.shape[:2])):
            parts, weights = [], []
            for axis, index, size in zip(axes, cell, shape_of(picture), strict=True):
                start = axis.starts[index]
                parts.append(part := slice(max(0, start), min(size, start + axis.side)))
                weights.append(axis.weights[index, part.start - start : part.stop - start])
            patch = picture[..., parts[0], parts[1]]
            # A sliver at a tile's edge may be narrower than the kernel.
            (height, width), (rows, columns) = shape_of(patch), shape_of(kernels)
            margins = (0, max(0, columns - width), 0, max(0, rows - height))
            patch = work(functional.pad(patch, margins, "replicate"), kernels[cell])
            blended[..., parts[0], parts[1]] += patch[..., :height, :width] * torch.outer(*weights)
        return blended

    def _axis(self, axis: int, size: int) -> _Axis:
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
        starts = [(start + end - side) // 2 for start, end in spans]
        positions = torch.stack([steps + start for start in starts])
        index = torch.arange(first, stop, device=steps.device)[:, None]
        place = (positions.clamp(0, size - 1) + origin + 0.5).to(self.kernels.dtype) / cell - index
        rising = torch.where(index == first, 1.0, (place / _RAMP + 0.5).clamp(0, 1))
        falling = torch.where(index == stop - 1, 1.0, ((1 - place) / _RAMP + 0.5).clamp(0, 1))
        inside = (positions >= -reach) & (positions < size + reach)
        return _Axis(slice(first, stop), starts, rising * falling * inside)


@dataclass(frozen=True)
class Patches:
    """A field laid over a periodic canvas that has the picture at its top left."""

    rows: _Axis
    columns: _Axis
    shape: Shape
    canvas: Shape
    transfer: Tensor

    @property
    def grid(self) -> Shape:
        return self.rows.side, self.columns.side

    def broadcast(self, values: Tensor) -> Tensor:
        return values[:, :, None, None]

    def pad(self, picture: Tensor) -> Tensor:
        below, right = self.canvas[0] - self.shape[0], self.canvas[1] - self.shape[1]
        return functional.pad(picture, (0, right, 0, below))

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

    @cached_property
    def _pieces(self) -> list[tuple[Any, Any]]:
        """Indices into the patches and into the canvas. Slices copy far faster than gathers."""
        rows, columns = self.rows.runs(self.canvas[0]), self.columns.runs(self.canvas[1])
        return [
            ((..., row, column, down[0], across[0]), (..., down[1], across[1]))
            for row, column in product(range(len(rows)), range(len(columns)))
            for down, across in product(rows[row], columns[column])
        ]

    def _cut(self, canvas: Tensor) -> Tensor:
        patches = canvas.new_empty(*canvas.shape[:-2], *self.transfer.shape[:2], *self.grid)
        for in_patches, on_canvas in self._pieces:
            patches[in_patches] = canvas[on_canvas]
        return patches

    @staticmethod
    def _filtered(patches: Tensor, response: Tensor) -> Tensor:
        return torch.fft.irfft2(torch.fft.rfft2(patches) * response, s=shape_of(patches))

    def _joined(self, patches: Tensor) -> Tensor:
        canvas = patches.new_zeros(*patches.shape[:-4], *self.canvas)
        for in_patches, on_canvas in self._pieces:
            canvas[on_canvas].add_(patches[in_patches])
        return canvas
