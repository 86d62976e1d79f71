"""Where in a large picture the edges are best."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape
from unrolled.ops.images import CLIPPED, dilated, luminance, window_sums
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.wishes import Region


class EdgeMap(NamedTuple):
    products: Tensor
    """The three entries of the structure tensor, for each cell. Clipped parts count for little."""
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
        if (ignored := picture.ignored(*sparse)) is not None:
            products = products * (1 - dilated(functional.max_pool2d(ignored, 4).cpu(), 2))
        return cls(products.double(), 4 * stride, picture.shape)

    def best(self, height: int, width: int, runner_up: bool) -> Region:
        """With strong edges in all directions. The runner-up lies away from the best."""
        cells = self.products.shape[-2:]
        window = (min(height // self.cell, cells[0]), min(width // self.cell, cells[1]))
        vertical, horizontal, mixed = window_sums(self.products, window)[:, 0]
        # The structure tensor's determinant is large only if edges run in more than one direction.
        usefulness = (vertical * horizontal - mixed * mixed).relu().sqrt()
        # Shake varies across the frame, and the middle is the best compromise for all of it.
        for axis, size in enumerate(cells):
            places = usefulness.shape[axis]
            offset = (torch.arange(places) - (places - 1) / 2) / size
            usefulness = usefulness * (1 - 2 * offset.square()).unsqueeze(1 - axis)
        row, column = divmod(int(usefulness.argmax()), usefulness.shape[1])
        if runner_up:
            down, right = torch.meshgrid(*map(torch.arange, usefulness.shape), indexing="ij")
            apart = torch.hypot((down - row) / window[0], (right - column) / window[1])
            usefulness = usefulness * apart.clamp(max=1) ** 2
            row, column = divmod(int(usefulness.argmax()), usefulness.shape[1])
        top = min(row * self.cell, self.shape[0] - height)
        return min(column * self.cell, self.shape[1] - width), top, width, height
