"""Putting an estimated kernel where the result will lie on the input."""

import math
from dataclasses import replace

import torch
from torch import Tensor

from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.physics.blur import stack_of
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.scene.scene import Scene

_HAZE = 0.03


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


def centred_in_window(kernel: Tensor, limit: Shape) -> Tensor:
    """As ``registered``, but the window stays as it is if no more than a haze falls outside."""
    wide = registered(kernel, limit)
    inside = kernels.pad_window(wide, shape_of(kernel))
    if inside.sum() < 1 - _HAZE:
        return wide
    drift = kernels.centre_of_mass(kernels.project(inside))
    return kernels.resample(
        kernel, shape_of(kernel), (1, 1), kernels.centre_of_mass(kernel) + drift
    )


def trimmed(kernel: Tensor) -> Tensor:
    """Without the margins that are empty in every kernel, which would only enlarge each FFT."""
    if kernel.requires_grad:
        return kernel
    first, last = kernels.bounds(kernel, tail=1e-5)
    reach = torch.maximum(first.abs(), last.abs()).amax(0).tolist()
    rows, columns = (min(s, 2 * int(r) + 1) for s, r in zip(shape_of(kernel), reach, strict=True))
    return kernels.project(kernels.pad_window(kernel, (rows, columns)))


def enlarged(kernel: Tensor, factor: int, limit: Shape) -> Tensor:
    """For a picture ``factor`` times as large."""
    if factor == 1:
        return kernel
    rows, columns = (
        min(size * factor | 1, most) for size, most in zip(shape_of(kernel), limit, strict=True)
    )
    return kernels.resample(
        kernel, (rows, columns), (factor, factor), kernel.new_zeros(len(kernel), 2)
    )


def at_full_size(candidate: Candidate, scene: Scene) -> Candidate:
    """With the blur that restores the picture itself. A field is registered as it is found."""
    blur, shape = candidate.blur, scene.shaken.shape
    stack = (
        trimmed(stack_of(blur))
        if blur.varies
        else registered(candidate.kernel, scene.whole_work.shape)
    )
    stack = enlarged(stack, scene.scale.reduction, shape)
    return replace(candidate, blur=blur.with_stack(stack, shape))
