"""The filters with which Xu and Jia (2010) predict edges. All are periodic."""

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape, frequencies, shape_of, transfer


def gaussian_blur(image: Tensor, width: Tensor) -> Tensor:
    rows, columns = frequencies(shape_of(image), image)
    response = (-(width * rows).square() / 2).exp() * (-(width * columns).square() / 2).exp()
    return torch.fft.irfft2(torch.fft.rfft2(image) * response, s=shape_of(image))


def box_sum(image: Tensor, window: Shape) -> Tensor:
    response = transfer(image.new_ones(window), shape_of(image))
    return torch.fft.irfft2(torch.fft.rfft2(image) * response, s=shape_of(image))


def _minmod(first: Tensor, second: Tensor) -> Tensor:
    return torch.minimum(first, second).relu() - (-torch.maximum(first, second)).relu()


def shock_filter(image: Tensor, time_step: Tensor) -> Tensor:
    """One step of Osher and Rudin's (1990) flow, which steepens ramps into steps.

    dI/dt = -sign(Ix^2 Ixx + 2 Ix Iy Ixy + Iy^2 Iyy) |grad I|
    """
    below, above = image.roll(-1, -2) - image, image - image.roll(1, -2)
    right, left = image.roll(-1, -1) - image, image - image.roll(1, -1)
    speed = (_minmod(below, above).square() + _minmod(right, left).square() + 1e-16).sqrt()
    down, across = below + above, right + left
    mixed = (down.roll(-1, -1) - down.roll(1, -1)) / 4
    bend = down**2 * (below - above) + 2 * down * across * mixed + across**2 * (right - left)
    # Exact in training too: the slope of a smooth sign explodes, and hides the thresholds' own.
    return image - time_step * bend.detach().sign() * speed
