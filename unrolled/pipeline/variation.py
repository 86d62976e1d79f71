"""Whether a picture asks for a kernel field, and the field if so."""

import math

import torch
from torch import Tensor

from unrolled.core import pyramid
from unrolled.core.field import KernelField
from unrolled.core.field_solver import Box, FieldSolver, edge_evidence, layout
from unrolled.ops import kernels
from unrolled.ops.precision import quick_networks
from unrolled.pipeline import extent
from unrolled.pipeline.appraisal import Appraiser
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.search import Finding, shown
from unrolled.pipeline.toolkit import Toolkit

LEAST_ADVANTAGE = 0.4  # In dB.
_LEAST_CELLS = 6


def _start(frame: Frame, finding: Finding) -> Tensor:
    """The single kernel, with room for the longer ones that roll gives the corners."""
    size = max(1.3 * extent.span(finding.kernel) + 10, min(max(frame.shape) / 24, 61))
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


@torch.no_grad()
def field_advantage(frame: Frame, finding: Finding, tools: Toolkit) -> float:
    """What the judge expects, in dB, from a kernel of its own for a patch in each quarter."""
    start = _start(frame, finding)
    (rows, columns), boxes = layout(frame.shape, start.shape[-1])
    if len(boxes) < _LEAST_CELLS:
        return -math.inf
    patches, holes = _patches(frame, finding, boxes)
    evidence = edge_evidence(pyramid.full_level(patches, (1, 1), ignored=holes)).flatten().tolist()
    quarters: dict[tuple[bool, bool], list[tuple[float, int]]] = {}
    for index, strength in enumerate(evidence):
        down, right = index // columns - (rows - 1) / 2, index % columns - (columns - 1) / 2
        rank = math.sqrt(min(strength, 2)) * math.hypot(down, right)
        quarters.setdefault((down > 0, right > 0), []).append((rank, index))
    chosen = [max(quarter)[1] for quarter in quarters.values()]
    with quick_networks(start):
        solver = FieldSolver(finding.solver, tools.tie)
        *_, (own, _) = solver.iterate(
            patches[chosen], start, None, None if holes is None else holes[chosen]
        )
    total = 0.0
    for index, kernel in zip(chosen, own.split(1), strict=True):
        appraise = Appraiser(frame.cropped(*boxes[index]), tools)
        gains = [appraise(k, finding.gamma).gain for k in (kernel, finding.kernel)]
        total += (gains[0] - gains[1]) * math.sqrt(evidence[index])
    return total / sum(math.sqrt(evidence[index]) for index in chosen)


def find_field(frame: Frame, finding: Finding, tools: Toolkit) -> KernelField:
    start = _start(frame, finding)
    boxes = layout(frame.shape, start.shape[-1])[1]
    patches, holes = _patches(frame, finding, boxes)
    with quick_networks(start):
        return FieldSolver(finding.solver, tools.tie).solve(patches, start, frame.shape, holes)
