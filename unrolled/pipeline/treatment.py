"""From a picture to its kernel, a verdict on that kernel, and the restored picture."""

import math
import operator
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.pyramid import check_fits
from unrolled.errors import UnrolledError
from unrolled.limits import check_kernel_size
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.ops.images import estimate_noise, luminance
from unrolled.pipeline import extent, starts, trust
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import Region, best_region, read_region
from unrolled.pipeline.tiles import restore_in_tiles

_WINDOWS_PER_REGION = 6
_SAMPLE_SIDE = 384
_RISKY_WINDOW = 100


class Outcome(NamedTuple):
    pixels: Tensor
    kernel: Tensor
    noise: float
    warning: str | None
    changed: bool


def _window(kernel_size: Any, picture: Frame) -> Shape:
    sizes = kernel_size if isinstance(kernel_size, tuple | list) else (kernel_size, kernel_size)
    try:
        rows, columns = map(operator.index, sizes)
    except (TypeError, ValueError) as error:
        raise UnrolledError(
            f"a kernel size is a whole number or a pair of them, not {kernel_size!r}"
        ) from error
    check_fits((rows, columns), picture.shape)
    check_kernel_size(columns, rows)
    return rows, columns


def evidence_for(picture: Frame, solver: Solver, window: int, region: Region | None) -> Tensor:
    side = max(solver.region_side, _WINDOWS_PER_REGION * window)
    return read_region(picture, region or best_region(picture, side))


def _estimate(
    picture: Frame, solver: Solver, kernel_size: Any, region: Region | None
) -> tuple[Tensor, Tensor]:
    """The kernel, and the part of the picture that it came from."""
    if kernel_size is not None:
        shape = _window(kernel_size, picture)
        evidence = evidence_for(picture, solver, max(shape), region)
        return starts.best_kernel(evidence, solver, shape), evidence
    overview = evidence_for(picture, solver, extent.largest_window(picture.shape), region)
    window, largest = (
        extent.find_window(overview, solver),
        extent.largest_window(shape_of(overview)),
    )
    while True:
        evidence = evidence_for(picture, solver, window, region)
        kernel = starts.best_kernel(evidence, solver, (window, window))
        if window == largest or extent.rim_share(kernel.detach()) < trust.MOST_ON_RIM / 2:
            return kernel, evidence
        window = min(largest, extent.odd(1.5 * window))


def estimate(picture: Frame, solver: Solver, kernel_size: Any, region: Region | None) -> Tensor:
    return _estimate(picture, solver, kernel_size, region)[0]


def registered(kernel: Tensor, limit: Shape) -> Tensor:
    """Move the centre of mass to the origin, widening the window only if weight would be lost."""
    centre = kernels.centre_of_mass(kernel)
    down, right = (math.ceil(abs(offset)) for offset in centre[0].tolist())
    rows, columns = shape_of(kernel)
    wide = kernels.resample(kernel, (rows + 2 * down, columns + 2 * right), (1, 1), centre)
    shape = (rows, columns)
    if kernels.pad_window(wide, shape).sum() < 0.999:
        shape = (min(wide.shape[-2], limit[0]), min(wide.shape[-1], limit[1]))
    return kernels.project(kernels.pad_window(wide, shape))


def _trimmed(kernel: Tensor) -> Tensor:
    """Without its empty margins, which would only make the tiles overlap more."""
    if kernel.requires_grad:
        return kernel
    first, last = kernels.bounds(kernel, tail=1e-5)
    reach = torch.maximum(first.abs(), last.abs())[0].tolist()
    rows, columns = (min(s, 2 * int(r) + 1) for s, r in zip(shape_of(kernel), reach, strict=True))
    return kernels.project(kernels.pad_window(kernel, (rows, columns)))


def restore(picture: Frame, kernel: Tensor, deconvolver: nn.Module) -> Tensor:
    kernel = _trimmed(kernel)
    sample = read_region(picture, best_region(picture, _SAMPLE_SIDE))
    return restore_in_tiles(
        picture, lambda tile: deconvolver(tile, kernel, sample), shape_of(kernel)
    )


def deblur(
    picture: Frame,
    solver: Solver,
    deconvolver: nn.Module,
    kernel_size: Any,
    region: Region | None,
) -> Outcome:
    kernel, evidence = _estimate(picture, solver, kernel_size, region)
    with torch.no_grad():
        verdict = trust.judge(evidence, kernel, solver, deconvolver)
        noise = float(estimate_noise(luminance(evidence)))
    if kernel_size is None and verdict.warning and kernel.shape[-1] > _RISKY_WINDOW:
        # Lines of text and trails of light pass for a long shake, and undoing one ruins a picture.
        verdict = trust.Verdict(False, "the shake is long and uncertain, so it is unchanged")
    if not verdict.restore:
        unblurred = kernels.identity(shape_of(kernel), kernel)
        return Outcome(picture.pixels.clone(), unblurred, noise, verdict.warning, changed=False)
    kernel = registered(kernel, picture.shape)
    return Outcome(restore(picture, kernel, deconvolver), kernel, noise, verdict.warning, True)
