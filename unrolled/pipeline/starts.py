"""The ways to start a solver on a part of a picture."""

import math

import torch
from torch import Tensor

from unrolled.core import Solver
from unrolled.core.field_solver import Box
from unrolled.methods.default import KernelStep
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape
from unrolled.physics.sensor import Sensor
from unrolled.pipeline.kernel_shapes import haze, heaviest_window
from unrolled.pipeline.scene.trails import takes_trail
from unrolled.pipeline.scene.view import View

_WIDENING = 1.3
_QUICK_WINDOW, _QUICK_SIDE = 49, 336


def _haze_limit(solver: Solver) -> float:
    steps = (part for part in solver.modules() if isinstance(part, KernelStep))
    return min((step.haze_limit for step in steps if step.haze_limit is not None), default=math.inf)


def plain_kernel(evidence: View, solver: Solver, shape: Shape, second_start: bool = True) -> Tensor:
    """A kernel that fills its window has no room to move at the coarse levels, and can stick."""
    if takes_trail(solver):
        return night_kernel(evidence, solver, shape)
    picture, ignored = evidence.picture, evidence.ignored
    masks = () if ignored is None else (ignored,)
    kernel = solver(picture, shape, *masks)
    if not second_start or haze(kernel) <= _haze_limit(solver):
        return kernel
    sizes = zip(shape, evidence.shape, strict=True)
    rows, columns = (min(int(_WIDENING * size) | 1, side) for size, side in sizes)
    return min(kernel, heaviest_window(solver(picture, (rows, columns), *masks), shape), key=haze)


def in_window(kernel: Tensor, shape: Shape) -> Tensor:
    """With as much room at each end of its path."""
    first, last = kernels.bounds(kernel.detach(), tail=0.02)
    return kernels.resample(kernel, shape, (1, 1), ((first + last) / 2).trunc())


def night_kernel(evidence: View, solver: Solver, shape: Shape) -> Tensor:
    """The lamps are left out of the fit, and their trail is shown instead."""
    return solver(evidence.picture, shape, evidence.ignored_or_lamps, evidence.trail(shape))


def quick_night_kernel(view: View, solver: Solver, size: int) -> Tensor:
    """A wide window is tried on a reduced picture, which takes far less time."""
    factor = math.ceil(size / _QUICK_WINDOW)
    window = 2 * (size // factor // 2) + 1
    kernel = night_kernel(
        view.reduced(factor).evidence(_QUICK_SIDE, window), solver, (window, window)
    )
    rows, columns = (min(window * factor | 1, most) for most in view.shape)
    return kernels.resample(kernel, (rows, columns), (factor, factor), kernel.new_zeros(1, 2))


def shown(evidence: View, solver: Solver, gamma: float | None) -> tuple[Tensor, Tensor | None]:
    """The picture for a solver, and what that should leave out. With ``gamma``, it is in light."""
    skips_lamps = gamma is not None or takes_trail(solver)
    ignored = evidence.ignored_or_lamps if skips_lamps else evidence.ignored
    return Sensor(gamma or 1.0).linearised(evidence.picture), ignored


def patches_shown(
    view: View, boxes: list[Box], solver: Solver, gamma: float | None
) -> tuple[Tensor, Tensor | None]:
    parts = (View(view.frame.cropped(*box)) for box in boxes)  # ``view.part`` would keep them all.
    pictures, holes = zip(*(shown(part, solver, gamma) for part in parts), strict=True)
    if all(hole is None for hole in holes):
        return torch.cat(pictures), None
    nothing = torch.zeros_like(pictures[0][:, :1])
    return torch.cat(pictures), torch.cat([nothing if hole is None else hole for hole in holes])
