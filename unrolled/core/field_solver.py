"""Estimating a kernel field, with the stages of any blind method."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core import pyramid
from unrolled.core.field import KernelField
from unrolled.core.level import Level
from unrolled.core.schedules import Tick
from unrolled.core.solver import Solver
from unrolled.ops import images, kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.precision import full_precision

Box = tuple[slice, slice]
_SMALLEST_CELL = 140
_MOST_CELLS = 7
_SMALLEST_PATCH = 176


def layout(shape: Shape, window: int) -> tuple[Shape, list[Box]]:
    """The grid, and for each of its cells the patch from which its kernel is estimated."""
    cell = max(_SMALLEST_CELL, 2.2 * window, max(shape) / _MOST_CELLS)
    spans = []
    for size in shape:
        count = max(1, round(size / cell))
        side = min(size, max(_SMALLEST_PATCH, 4 * window, min(round(size / count), 384)))
        centres = ((index + 0.5) * size / count for index in range(count))
        starts = (min(max(0, round(centre - side / 2)), size - side) for centre in centres)
        spans.append([slice(start, start + side) for start in starts])
    return (len(spans[0]), len(spans[1])), list(product(*spans))


def cut(picture: Tensor, boxes: list[Box]) -> Tensor:
    return torch.cat([picture[..., rows, columns] for rows, columns in boxes])


def places_of(boxes: list[Box], shape: Shape, template: Tensor) -> Tensor:
    """From the picture's centre, in half diagonals."""
    centres = [[s.start + s.stop - n for s, n in zip(box, shape, strict=True)] for box in boxes]
    return template.new_tensor(centres) / math.hypot(*shape)


@torch.no_grad()
def edge_evidence(level: Level) -> Tensor:
    """How strong each patch's edges are in their weakest direction; one is the mean."""
    small = functional.avg_pool2d(level.picture, 4, ceil_mode=True)
    down, right = small.diff(dim=-2)[..., 1:], small.diff(dim=-1)[..., 1:, :]
    first, second, mixed = (kernels.total(p) for p in (down * down, right * right, down * right))
    weakest = ((first + second) / 2 - torch.hypot((first - second) / 2, mixed)).relu() + 1e-8
    return weakest / weakest.mean()


class FieldSolver(nn.Module):
    """Runs ``solver`` on a batch of patches, and ``tie`` on their kernels after each level.

    It starts from one kernel, at the level that is smaller by ``reduction``.
    """

    def __init__(self, solver: Solver, tie: nn.Module, reduction: float = 4.0) -> None:
        super().__init__()
        self.solver, self.tie, self.reduction = solver, tie, reduction

    def forward(
        self, blurred: Tensor, kernel: Tensor, ignored: Tensor | None = None
    ) -> KernelField:
        """For one picture (1, channels, height, width) and a square kernel of an odd size."""
        boxes = layout(shape_of(blurred), kernel.shape[-1])[1]
        holes = None if ignored is None else cut(ignored, boxes)
        return self.solve(cut(blurred, boxes), kernel, shape_of(blurred), holes)

    def solve(
        self, patches: Tensor, kernel: Tensor, shape: Shape, ignored: Tensor | None
    ) -> KernelField:
        """From the patches that ``layout`` gives for a picture of this shape."""
        grid, boxes = layout(shape, kernel.shape[-1])
        *_, (found, _) = self.iterate(patches, kernel, places_of(boxes, shape, kernel), ignored)
        return KernelField(found.view(*grid, *shape_of(found)), shape)

    def iterate(
        self,
        patches: Tensor,
        kernel: Tensor,
        places: Tensor | None,
        ignored: Tensor | None = None,
        truncate: bool = False,
    ) -> Iterator[tuple[Tensor, Level]]:
        """The kernels after each level, centred on their mass. Without ``places`` they are free."""
        full = pyramid.full_level(patches, shape_of(kernel), ignored=ignored)
        whole = images.estimate_contrast(full.picture.transpose(0, 1))
        noise = full.noise.mean(0, keepdim=True).expand_as(full.noise)
        full = replace(full, noise=noise, contrast=full.contrast.maximum(whole / 2))
        evidence, scale = edge_evidence(full), (1.0, 1.0)
        kernel = kernel.reshape(1, 1, *shape_of(kernel)).expand(len(patches), -1, -1, -1)
        for steps in self.solver.plan(full.kernel_shape, self.reduction):
            coarseness = steps[0][1].level
            level = pyramid.reduced_level(full, self.solver.ratio**coarseness)
            kernel = self.solver.run_level(
                level, steps, kernels.rescaled(kernel, level.kernel_shape, scale, level.scale)
            )
            with full_precision(kernel):
                if places is None:
                    kernel = kernels.centred(kernel)
                else:
                    # Levels are counted in half octaves, whatever the driving method's ratio.
                    at = Tick(round(2 * coarseness * math.log2(self.solver.ratio)), 0)
                    kernel = self.tie(kernel, places, evidence, at)
            scale = level.scale
            yield kernel, level
            kernel = kernel.detach() if truncate else kernel
