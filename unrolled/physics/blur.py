"""What any blur can do, and the plainest one: a single kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape, shape_of, transfer


class Overlay(Protocol):
    """A blur laid over a periodic canvas that has the picture at its top left."""

    @property
    def transfer(self) -> Tensor: ...

    @property
    def grid(self) -> Shape:
        """The size of the arrays whose spectra are multiplied."""

    def blend(self, canvas: Tensor, response: Tensor) -> Tensor:
        """With ``transfer`` for the response, this applies the blur."""

    def spread(self, canvas: Tensor, response: Tensor) -> Tensor:
        """With the conjugate response, the adjoint of ``blend``."""

    def broadcast(self, values: Tensor) -> Tensor:
        """Values for each picture and frequency, shaped to meet ``transfer``."""


class Blur(Protocol):
    varies: ClassVar[bool]
    """Across the frame."""

    @property
    def kernels(self) -> Tensor:
        """The last two dimensions are the window."""

    def at(self, row: float, column: float) -> Tensor:
        """The kernel at a pixel: rows × columns."""

    def centre(self) -> Tensor:
        """The kernel in the middle of the frame: rows × columns."""

    def sharpest(self) -> Tensor:
        """For each picture, the most that any of its kernels has at each place."""

    def with_stack(self, stack: Tensor, shape: Shape | None = None) -> "Blur":
        """The same kind with other kernels, as from ``stack_of``; and for another picture size."""

    def for_picture(self, *shapes: Shape) -> "Blur":
        """Over the last of ``shapes``: a picture, or the part of it inside its frame."""

    def cropped(self, top: int, left: int, reduction: int) -> "Blur":
        """For the part that begins there, in a picture reduced as the kernels have been."""

    def over(self, shape: Shape, canvas: Shape) -> Overlay: ...

    def by_cell(self, work: Callable[[Tensor, Tensor], Tensor], picture: Tensor) -> Tensor:
        """Blend ``work(part, kernel)`` over the parts that have one kernel each."""


def stack_of(blur: Blur) -> Tensor:
    """Its kernels as a batch: count × 1 × rows × columns."""
    return blur.kernels.reshape(-1, 1, *shape_of(blur.kernels))


def window_of(blur: Blur) -> Shape:
    return shape_of(blur.kernels)


@dataclass(frozen=True)
class _Whole:
    transfer: Tensor
    grid: Shape

    def blend(self, canvas: Tensor, response: Tensor) -> Tensor:
        return torch.fft.irfft2(torch.fft.rfft2(canvas) * response, s=self.grid)

    spread = blend

    def broadcast(self, values: Tensor) -> Tensor:
        return values


@dataclass(frozen=True)
class Kernel:
    """The same blur all over the frame. A batch of pictures may have one kernel each."""

    kernels: Tensor
    varies: ClassVar[bool] = False

    def at(self, row: float, column: float) -> Tensor:
        return self.centre()

    def centre(self) -> Tensor:
        return stack_of(self)[0, 0]

    def sharpest(self) -> Tensor:
        return stack_of(self)

    def with_stack(self, stack: Tensor, shape: Shape | None = None) -> "Kernel":
        return Kernel(stack)

    def for_picture(self, *shapes: Shape) -> "Kernel":
        return self

    def cropped(self, top: int, left: int, reduction: int) -> "Kernel":
        return self

    def over(self, shape: Shape, canvas: Shape) -> Overlay:
        return _Whole(transfer(stack_of(self), canvas), canvas)

    def by_cell(self, work: Callable[[Tensor, Tensor], Tensor], picture: Tensor) -> Tensor:
        return work(picture, self.kernels)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self.centre().detach().cpu().numpy().astype(dtype or "float32")


def as_blur(given: Blur | Tensor) -> Blur:
    """Modules also take their kernels as a plain tensor."""
    return Kernel(given) if isinstance(given, Tensor) else given
