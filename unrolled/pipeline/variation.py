"""Whether a picture asks for a kernel field, and the field if so."""

import math
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.core import pyramid
from unrolled.core.field import KernelField, kernels_of
from unrolled.core.field_solver import (
    Box,
    FieldSolver,
    edge_evidence,
    field_of,
    layout,
    places_of,
    spread_out,
)
from unrolled.core.sensor import CAMERA_GAMMA
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import quick_networks
from unrolled.pipeline import extent
from unrolled.pipeline.appraisal import Appraiser
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.search import Finding, shown
from unrolled.pipeline.toolkit import Toolkit

_LEAST_ROLL, _STRONG_ROLL = 0.6, 3.5  # Its standard deviation, in pixels at a corner.
_GLANCE = 0.42  # The scale at which the roll is first measured.
_JUDGED = 4
_LEAST_CELLS = 6


class Variation(NamedTuple):
    field: KernelField
    roll: float

    @property
    def least_advantage(self) -> float:
        """In dB. A strong roll is evidence in itself, and outweighs the judge's errors."""
        return -math.inf if self.roll > _STRONG_ROLL else 0.6 - 0.7 * min(self.roll, 2.5)


def _start(frame: Frame, finding: Finding) -> Tensor:
    """The single kernel, with room for the longer ones that roll gives the corners."""
    least = max(min(max(frame.shape) / 24, 61), min(max(finding.kernel.shape), 39))
    size = max(1.3 * extent.span(finding.kernel) + 10, least)
    window = min(extent.odd(size), extent.largest_window(frame.shape))
    wide = kernels.pad_window(finding.kernel, (2 * max(finding.kernel.shape) + 1,) * 2)
    return kernels.project(kernels.pad_window(kernels.centred(wide), (window, window)))


def _patches(frame: Frame, finding: Finding, boxes: list[Box]) -> tuple[Tensor, Tensor | None]:
    pictures, holes = zip(*(shown(frame.cropped(*box), finding) for box in boxes), strict=True)
    if all(hole is None for hole in holes):
        return torch.cat(pictures), None
    return torch.cat(pictures), torch.cat(
        [0 * pictures[0][:, :1] if h is None else h for h in holes]
    )


def find_field(frame: Frame, finding: Finding, tools: Toolkit, insist: bool) -> Variation | None:
    """Unless told to insist, it stops half way if the camera hardly rolled."""
    start = _start(frame, finding)
    boxes = layout(frame.shape, start.shape[-1])[1]
    if len(boxes) < _LEAST_CELLS and not insist:
        return None
    (patches, holes), solver = (
        _patches(frame, finding, boxes),
        FieldSolver(finding.solver, tools.tie),
    )
    places, is_decided = places_of(boxes, frame.shape, start), False
    with quick_networks(start):
        for sight in solver.iterate(patches, start, places, holes):
            if not is_decided and sight.scale[0] > _GLANCE:
                is_decided, roll = True, solver.path(sight).roll / sight.scale[0]
                if roll < _LEAST_ROLL and not insist:
                    return None
                if roll > _STRONG_ROLL:  # The one kernel then fits few patches, and is a bad start.
                    solver.reduction, start = math.inf, kernels.identity(shape_of(start), start)
                    *_, sight = solver.iterate(patches, start, places, holes)
                    break
    path = solver.path(sight)
    return Variation(field_of(path, frame.shape, start.shape[-1]), float(path.roll.detach()))


def _samples(
    frame: Frame, finding: Finding, field: KernelField, tools: Toolkit
) -> Iterator[tuple[Appraiser, Tensor]]:
    """A few patches that lie far apart, each with the field's kernel there."""
    cells = kernels_of(field)
    boxes = layout(frame.shape, cells.shape[-1])[1]
    patches, holes = _patches(frame, finding, boxes)
    evidence = edge_evidence(pyramid.full_level(patches, (1, 1), ignored=holes))
    for index in spread_out(places_of(boxes, frame.shape, cells), evidence, _JUDGED).tolist():
        patch = frame.cropped(*boxes[index])
        yield Appraiser.of(patch, max(patch.shape), cells.shape[-1], tools), cells[index][None]


@torch.no_grad()
def advantage(frame: Frame, finding: Finding, field: KernelField, tools: Toolkit) -> float:
    """What the judge expects from the field over the one kernel, in dB."""
    return fmean(
        appraise(kernel, finding.gamma).gain - appraise(finding.kernel, finding.gamma).gain
        for appraise, kernel in _samples(frame, finding, field, tools)
    )


@torch.no_grad()
def reread_gamma(
    frame: Frame, finding: Finding, field: KernelField, tools: Toolkit, prior: float
) -> float:
    """The curve was read with one kernel, whose misfit can pass for the wrong curve's."""
    odds = fmean(
        appraise.tone(kernel) for appraise, kernel in _samples(frame, finding, field, tools)
    )
    return CAMERA_GAMMA if odds + prior > 0 else 1.0
