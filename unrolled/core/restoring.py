"""Calling any final deconvolution under the whole forward model."""

from dataclasses import replace
from itertools import product

import torch
from torch import Tensor, nn

from unrolled.core import pyramid
from unrolled.core.field import Blur, KernelField, kernels_of
from unrolled.core.forward_model import ForwardModel
from unrolled.core.sensor import Sensor
from unrolled.ops.borders import extend
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import filled


class ModelAware(nn.Module):
    """A final deconvolution whose ``forward`` takes a field, ``gamma`` and ``ignored`` itself."""


def _cell_by_cell(
    deconvolver: nn.Module, blurred: Tensor, field: KernelField, sample: Tensor
) -> Tensor:
    axes = [field.axis(axis, size) for axis, size in enumerate(shape_of(blurred))]
    kernels, restored = field.kernels[axes[0].cells, axes[1].cells], torch.zeros_like(blurred)
    for cell in product(*map(range, kernels.shape[:2])):
        parts, weights = [], []
        for axis, index, size in zip(axes, cell, shape_of(blurred), strict=True):
            start = int(axis.positions[index, 0])
            parts.append(slice(max(0, start), min(size, start + axis.positions.shape[1])))
            weights.append(axis.weights[index, parts[-1].start - start : parts[-1].stop - start])
        patch = blurred[..., parts[0], parts[1]]
        # A sliver at a tile's edge may be narrower than the kernel.
        (height, width), (rows, columns) = shape_of(patch), shape_of(kernels)
        margins = (0, max(0, columns - width), 0, max(0, rows - height))
        patch = deconvolver(nn.functional.pad(patch, margins, "replicate"), kernels[cell], sample)
        restored[..., parts[0], parts[1]] += patch[..., :height, :width] * torch.outer(*weights)
    return restored


def restore_with(
    deconvolver: nn.Module,
    blurred: Tensor,
    blur: Blur,
    sample: Tensor | None = None,
    gamma: Tensor | float = 1.0,
    ignored: Tensor | None = None,
) -> Tensor:
    """One that knows only a kernel is given linear light, a cell at a time, with holes filled."""
    if isinstance(deconvolver, ModelAware):
        return deconvolver(blurred, blur, sample, gamma, ignored)
    sensor = Sensor(gamma)
    linear = sensor.linearised(filled(blurred, ignored))
    samples = () if sample is None else (sensor.linearised(sample),)
    if isinstance(blur, KernelField):
        return sensor.coded(_cell_by_cell(deconvolver, linear, blur, (*samples, linear)[0]))
    return sensor.coded(deconvolver(linear, blur, *samples))


def reblurred(restored: Tensor, blur: Blur, gamma: Tensor | float) -> Tensor:
    """What the camera would store of a restored picture."""
    unused = restored.new_ones(())
    level = pyramid.Level(restored, unused, unused, unused, shape_of(kernels_of(blur)))
    level = replace(level, gamma=gamma)
    return ForwardModel.of(level, blur).predict(extend(restored, level.canvas))
