"""From a picture to its levels."""

import math

import torch
from torch import Tensor

from unrolled.core.level import Grain, Level
from unrolled.errors import UnrolledError
from unrolled.ops import images, kernels
from unrolled.ops.fourier import Shape, shape_of
from unrolled.physics import sensor


def check_fits(kernel: Shape, picture: Shape) -> None:
    if min(kernel) < 1:
        raise UnrolledError(f"a kernel's size must be at least 1, not {min(kernel)}")
    if kernel[0] > picture[0] or kernel[1] > picture[1]:
        raise UnrolledError(
            f"the kernel ({kernel[1]}×{kernel[0]}) is larger than the picture "
            f"({picture[1]}×{picture[0]}); give a smaller one"
        )


def full_level(
    blurred: Tensor,
    kernel_shape: Shape,
    sample: Tensor | Grain | None = None,
    ignored: Tensor | None = None,
    hint: Tensor | None = None,
) -> Level:
    """The luminance at full size, with the noise and contrast of ``sample`` or else its own."""
    if blurred.ndim != 4 or not blurred.is_floating_point():
        raise UnrolledError("a module takes a float tensor of batch × channels × height × width")
    check_fits(kernel_shape, shape_of(blurred))
    picture = images.luminance(blurred)
    clipped = sensor.clipped(blurred.amax(1, keepdim=True) if blurred.shape[1] == 3 else picture)
    grey = picture
    if ignored is not None:
        picture, clipped = images.filled(picture, ignored), clipped * (1 - ignored)
    if sample is None:
        sample = Grain(images.estimate_noise(grey, ignored), images.estimate_contrast(picture))
    noise, contrast = sample if isinstance(sample, Grain) else Grain.of(sample)
    return Level(picture, clipped, noise, contrast, kernel_shape, ignored=ignored, hint=hint)


def count_levels(kernel_shape: Shape, ratio: float, smallest_kernel: float) -> int:
    """Enough levels for the window to shrink to ``smallest_kernel``."""
    return 1 + max(0, math.ceil(math.log(max(kernel_shape) / smallest_kernel, ratio) - 1e-9))


def reduced_level(full: Level, reduction: float) -> Level:
    if reduction == 1:
        return full
    rows, columns = (2 * math.ceil((size / reduction - 1) / 2) + 1 for size in full.kernel_shape)
    height, width = (max(1, round(size / reduction)) for size in full.shape)
    both = images.resize(torch.cat((full.picture, full.clipped), dim=1), (height, width))
    picture, clipped = both[:, :1].contiguous(), (both[:, 1:] > 0.5).to(both.dtype)
    scale = (height / full.shape[0], width / full.shape[1])
    ignored = full.ignored
    if ignored is not None:
        ignored = (images.resize(ignored, (height, width)) > 0.5).to(both.dtype)
    noise = full.noise / reduction
    hint = full.hint
    if hint is not None:
        hint = kernels.pad_window(kernels.reduce(hint, reduction), (rows, columns))
    return Level(picture, clipped, noise, full.contrast, (rows, columns), scale, ignored, hint)
