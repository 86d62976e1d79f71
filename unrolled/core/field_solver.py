"""Estimating a kernel field, with the stages of any blind method."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core import pyramid
from unrolled.core.level import Level
from unrolled.core.solver import Solver
from unrolled.ops import images, kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.precision import full_precision
from unrolled.physics.camera_path import CameraPath
from unrolled.physics.field import KernelField

Box = tuple[slice, slice]
_SMALLEST_CELL = 140
_MOST_CELLS = 7
_SMALLEST_PATCH = 176


class Sight(NamedTuple):
    """What the chosen patches show, at one level."""

    kernels: Tensor
    chosen: Tensor
    places: Tensor
    evidence: Tensor
    scale: tuple[float, float]


def layout(shape: Shape, window: int) -> tuple[Shape, list[Box]]:
    """The grid, and for each of its cells a patch on which a kernel can be estimated."""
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


def field_of(path: CameraPath, shape: Shape, side: int) -> KernelField:
    grid = layout(shape, side)[0]
    axes = [
        (2 * torch.arange(count).to(path.poses) + 1 - count) * size / count
        for count, size in zip(grid, shape, strict=True)
    ]
    with full_precision(path.poses):
        found = path.kernels_at(torch.cartesian_prod(*axes) / math.hypot(*shape), side)
    return KernelField(found.view(*grid, side, side), shape)


@torch.no_grad()
def edge_evidence(level: Level) -> Tensor:
    """How strong each patch's edges are in their weakest direction; one is the mean."""
    small = functional.avg_pool2d(level.picture, 4, ceil_mode=True)
    down, right = small.diff(dim=-2)[..., 1:], small.diff(dim=-1)[..., 1:, :]
    first, second, mixed = (kernels.total(p) for p in (down * down, right * right, down * right))
    weakest = ((first + second) / 2 - torch.hypot((first - second) / 2, mixed)).relu() + 1e-8
    return weakest / weakest.mean()


def spread_out(places: Tensor, evidence: Tensor, count: int) -> Tensor:
    """The indices of patches that have strong edges and lie far from each other."""
    merit, nearest, chosen = evidence.flatten().clamp(max=1.5).sqrt(), 1 + 0 * places[:, 0], []
    for _ in range(min(count, len(places))):
        chosen.append((merit * nearest).argmax()[None])
        nearest = nearest.minimum((places - places[chosen[-1]]).norm(dim=1))
    return torch.cat(chosen)


class FieldSolver(nn.Module):
    """Runs ``solver`` on a batch of ``patches``, and ``tie`` fits one path to their kernels.

    It starts from one kernel, at the level that is smaller by ``reduction``.
    """

    def __init__(
        self, solver: Solver, tie: nn.Module, reduction: float = 4.0, patches: int = 14
    ) -> None:
        super().__init__()
        self.solver, self.tie, self.reduction, self.patches = solver, tie, reduction, patches

    def forward(
        self, blurred: Tensor, kernel: Tensor, ignored: Tensor | None = None
    ) -> KernelField:
        """For one picture (1, channels, height, width) and a square kernel of an odd size."""
        shape, side = shape_of(blurred), kernel.shape[-1]
        boxes = layout(shape, side)[1]
        holes = None if ignored is None else cut(ignored, boxes)
        *_, last = self.iterate(cut(blurred, boxes), kernel, places_of(boxes, shape, kernel), holes)
        return field_of(self.path(last), shape, side)

    def path(self, sight: Sight) -> CameraPath:
        """In the pixels of the sight's level."""
        with full_precision(sight.kernels):
            path: CameraPath = self.tie(sight.kernels, sight.places, sight.evidence)
        return path

    def iterate(
        self,
        patches: Tensor,
        kernel: Tensor,
        places: Tensor,
        ignored: Tensor | None = None,
        truncate: bool = False,
    ) -> Iterator[Sight]:
        """After each level. The patches are left free, since a wrong path would mislead all."""
        evidence = edge_evidence(pyramid.full_level(patches, (1, 1), ignored=ignored))
        chosen = spread_out(places, evidence, self.patches)
        ignored = None if ignored is None else ignored[chosen]
        full = pyramid.full_level(patches[chosen], shape_of(kernel), ignored=ignored)
        whole = images.estimate_contrast(full.picture.transpose(0, 1))
        noise = full.noise.mean(0, keepdim=True).expand_as(full.noise)
        full = replace(full, noise=noise, contrast=full.contrast.maximum(whole / 2))
        kernel = kernel.reshape(1, 1, *shape_of(kernel)).expand(len(chosen), -1, -1, -1)
        each_level = sys.maxsize if truncate else None
        for state, level, *_, ends in self.solver.descend(full, kernel, self.reduction, each_level):
            if ends:
                yield Sight(state.kernel, chosen, places[chosen], evidence[chosen], level.scale)
