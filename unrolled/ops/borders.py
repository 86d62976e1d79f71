"""A photograph is not periodic. These put it at the top left of a canvas that is."""

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape, fast_size, shape_of


def canvas_for(picture: Shape, kernel: Shape) -> Shape:
    """With room for the kernel, so that no border wraps round to the other."""
    return fast_size(picture[0] + kernel[0]), fast_size(picture[1] + kernel[1])


def extend(image: Tensor, canvas: Shape) -> Tensor:
    """Pad below and to the right with a blend from each border to the opposite one."""
    for axis, size in zip((-2, -1), canvas, strict=True):
        gap = size - image.shape[axis]
        blend = torch.linspace(0, 1, gap + 2, dtype=image.dtype, device=image.device)[1:-1]
        blend = blend * blend * (3 - 2 * blend)
        last, first = image.narrow(axis, -1, 1), image.narrow(axis, 0, 1)
        bridge = last + (first - last) * (blend[:, None] if axis == -2 else blend)
        image = torch.cat((image, bridge), dim=axis)
    return image


def pad_to(image: Tensor, canvas: Shape) -> Tensor:
    """Pad below and to the right with zeros."""
    height, width = shape_of(image)
    return functional.pad(image, (0, canvas[1] - width, 0, canvas[0] - height))


def taper(shape: Shape, ramp: Shape, template: Tensor) -> Tensor:
    """A window that rises from zero at the border to one, ``ramp`` pixels inside it."""
    profiles = []
    for size, width in zip(shape, ramp, strict=True):
        position = torch.arange(size, dtype=template.dtype, device=template.device)
        profiles.append((torch.minimum(position, size - 1 - position) / width).clamp(max=1))
    return profiles[0][:, None] * profiles[1]
