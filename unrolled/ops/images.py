"""Measuring and resizing pictures."""

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import Shape, shape_of

CLIPPED = 0.99
LEAST_NOISE = 1e-3
LUMA = (0.299, 0.587, 0.114)


def luminance(image: Tensor) -> Tensor:
    """One channel from any number: luma from three, otherwise their mean."""
    if image.shape[-3] != 3:
        return image.mean(-3, keepdim=True)
    red, green, blue = image.split(1, dim=-3)
    return (red * LUMA[0]).add(green, alpha=LUMA[1]).add(blue, alpha=LUMA[2])


def resize(image: Tensor, shape: Shape) -> Tensor:
    if shape == shape_of(image):
        return image
    return functional.interpolate(image, shape, mode="bicubic", antialias=True)


def local_mean(values: Tensor, reach: int | Shape) -> Tensor:
    """Of the pixels within ``reach``. At the border, of those that there are."""
    down, across = (reach, reach) if isinstance(reach, int) else reach
    window = (2 * down + 1, 2 * across + 1)
    return functional.avg_pool2d(values, window, 1, (down, across), count_include_pad=False)


def dilated(mask: Tensor, reach: int) -> Tensor:
    """One within ``reach`` pixels of any one."""
    side = 2 * reach + 1
    return (window_sums(functional.pad(mask, (reach,) * 4), (side, side)) > 0.5).to(mask.dtype)


def guided(values: Tensor, guide: Tensor, reach: int, edge: float) -> Tensor:
    """``values``, smoothed but not across the guide's edges (He, Sun and Tang 2013)."""
    step = max(1, reach // 4)  # The local fits vary slowly, so they are made on a coarse grid.

    def mean(planes: Tensor) -> Tensor:
        return local_mean(planes, reach // step)

    planes = torch.cat((guide, values, guide * guide, guide * values), 1)
    level, usual, square, product = mean(functional.avg_pool2d(planes, step, ceil_mode=True)).split(
        1, 1
    )
    slope = (product - level * usual) / (square - level.square() + edge**2)
    fit = functional.interpolate(
        mean(torch.cat((slope, usual - slope * level), 1)), None, step, "bilinear"
    )
    slope, offset = fit[..., : guide.shape[-2], : guide.shape[-1]].split(1, 1)
    return slope * guide + offset


def _halved(image: Tensor) -> Tensor:
    """As ``adaptive_avg_pool2d`` would, which on Apple's processors refuses an odd size."""
    down, across = (size % 2 for size in shape_of(image))
    padded = functional.pad(image, (across, across, down, down))
    ones = functional.pad(torch.ones_like(image[:1, :1]), (across, across, down, down))
    window = (2 + down, 2 + across)
    return functional.avg_pool2d(padded, window, 2) / functional.avg_pool2d(ones, window, 2)


def filled(image: Tensor, holes: Tensor | None) -> Tensor:
    """With the holes painted smoothly from their surroundings, by ever coarser means."""
    if holes is None or max(shape_of(image)) < 2:
        return image
    share = _halved(1 - holes)
    coarse = _halved(image * (1 - holes)) / share.clamp(min=1e-6)
    coarse = filled(coarse, 1 - (2 * share).clamp(max=1))
    return torch.lerp(
        image, functional.interpolate(coarse, shape_of(image), mode="bilinear"), holes
    )


def estimate_noise(image: Tensor, ignored: Tensor | None = None) -> Tensor:
    """Standard deviation of white noise: Immerkær's (1996) filter, with a median for the mean."""
    if min(shape_of(image)) < 3:
        return image.new_full((image.shape[0], 1, 1, 1), LEAST_NOISE)
    response = image.diff(n=2, dim=-2)[..., ::2, :].diff(n=2, dim=-1)[..., ::2].abs()
    centres = image[..., 1:-1:2, 1:-1:2]
    # Clipped pixels have lost their noise, and would drag the median to zero.
    response = response.masked_fill((centres >= CLIPPED) | (centres <= 0), torch.nan)
    if ignored is not None:
        response = response.masked_fill(ignored[..., 1:-1:2, 1:-1:2] > 0, torch.nan)
    median = response.flatten(1).nanmedian(dim=1).values.nan_to_num(0)
    return (median / (6 * 0.6745)).clamp(min=LEAST_NOISE)[:, None, None, None]


def estimate_contrast(image: Tensor) -> Tensor:
    """About one for a well-exposed picture, and never zero."""
    variance = image.var((-3, -2, -1), correction=0, keepdim=True)
    return (variance + 1e-4).sqrt() / 0.2


def window_sums(values: Tensor, window: Shape) -> Tensor:
    """The sum over every place where ``window`` fits."""
    summed = functional.pad(values.cumsum(-2).cumsum(-1), (1, 0, 1, 0))
    rows = summed[..., window[0] :, :] - summed[..., : -window[0], :]
    return rows[..., window[1] :] - rows[..., : -window[1]]
