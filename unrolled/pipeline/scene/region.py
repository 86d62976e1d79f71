"""Where in a large picture the edges are best."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape
from unrolled.ops.images import CLIPPED, dilated, luminance, window_sums
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.wishes import Region

_LEAST_MERIT = 0.08
_ABOVE_NOISE, _STRAY = 10, 0.005
_DOUBT = 0.1  # What is left out is judged too, since that may be a mistake.


class EdgeMap(NamedTuple):
    products: Tensor
    """The three entries of the structure tensor, for each cell. Clipped parts count for little."""
    left_out: Tensor
    """One for each cell at or near a part that is no evidence."""
    cell: int
    shape: Shape

    @classmethod
    @torch.no_grad()
    def of(cls, picture: Frame) -> "EdgeMap":
        stride = max(1, min(max(picture.shape) // 600, min(picture.shape) // 16))
        sparse = [slice(None, None, stride)] * 2
        small = functional.avg_pool2d(picture.read(*sparse), 4).cpu()
        clipped = functional.max_pool2d((small.amax(1, keepdim=True) >= CLIPPED).float(), 5, 1, 2)
        down, right = torch.gradient(luminance(small), dim=(-2, -1))
        products = torch.cat((down * down, right * right, down * right)) * (1 - 0.9 * clipped)
        ignored = picture.ignored(*sparse)
        left_out = (
            0 * clipped if ignored is None else dilated(functional.max_pool2d(ignored, 4).cpu(), 2)
        )
        return cls(products.double(), left_out, 4 * stride, picture.shape)

    def _sums(self, height: int, width: int, doubt: float = 0.0) -> Tensor:
        cells = self.products.shape[-2:]
        window = (min(height // self.cell, cells[0]), min(width // self.cell, cells[1]))
        products = self.products * (1 - (1 - doubt) * self.left_out)
        return window_sums(products, (max(1, window[0]), max(1, window[1])))[:, 0]

    def _best(self, merits: Tensor, height: int, width: int) -> Region:
        row, column = divmod(int(merits.argmax()), merits.shape[1])
        top = min(row * self.cell, self.shape[0] - height)
        return min(column * self.cell, self.shape[1] - width), top, width, height

    def best(self, height: int, width: int) -> Region:
        """With strong edges in all directions."""
        vertical, horizontal, mixed = self._sums(height, width)
        # The structure tensor's determinant is large only if edges run in more than one direction.
        usefulness = (vertical * horizontal - mixed * mixed).relu().sqrt()
        # Shake varies across the frame, and the middle is the best compromise for all of it.
        for axis, size in enumerate(self.products.shape[-2:]):
            places = usefulness.shape[axis]
            offset = (torch.arange(places) - (places - 1) / 2) / size
            usefulness = usefulness * (1 - 2 * offset.square()).unsqueeze(1 - axis)
        return self._best(usefulness, height, width)

    def detailed_shape(self) -> Shape:
        """Of the box that holds nearly all the detail."""
        energy = self.products[:2].sum((0, 1))
        energy = (energy - _ABOVE_NOISE * energy.quantile(0.25)).relu() + 1e-15
        shares = (energy.sum(axis).cumsum(0) / energy.sum() for axis in (1, 0))
        rows, columns = (int(((s > _STRAY) & (s < 1 - _STRAY)).sum()) + 1 for s in shares)
        return rows * self.cell, columns * self.cell

    def far_apart(self, height: int, width: int, count: int) -> list[Region]:
        """The most detailed first. It stops early if the rest have next to no detail."""
        detail = (self._sums(height, width, _DOUBT)[:2].sum(0).relu() + 1e-12).sqrt()
        rows, columns = (self.cell * torch.arange(size) for size in detail.shape)
        reach, apart, found = 0.35 * max(self.shape), torch.ones_like(detail), list[Region]()
        while len(found) < count and (detail * apart).max() > _LEAST_MERIT * detail.max():
            found.append(box := self._best(detail * apart, height, width))
            distance = torch.hypot(rows[:, None] - float(box[1]), columns - float(box[0]))
            is_clear = (distance / max(height, width) * 2 - 1).clamp(0, 1)
            apart = apart.minimum(is_clear * (distance / reach).clamp(0.5, 1))
        return found
