"""A measure by which frames of one scene can be ranked."""

import torch
from torch import Tensor

from unrolled.ops.fourier import frequencies, power
from unrolled.ops.images import estimate_contrast, estimate_noise, luminance

_PATCH = 64


@torch.no_grad()
def sharpness(picture: Tensor) -> float:
    """How far its spectrum stands above its noise, in the mean over the frequencies."""
    grey = luminance(picture)
    side = min(_PATCH, *grey.shape[2:])
    patches = grey[0, 0].unfold(0, side, side // 2).unfold(1, side, side // 2)
    taper = torch.hann_window(side, False).to(grey)
    taper = torch.outer(taper, taper) / taper.square().sum()
    spectra = torch.fft.rfft2((patches - patches.mean((2, 3), keepdim=True)) * taper)
    energy = power(spectra).mean((0, 1))
    noise, floor = estimate_noise(grey).square(), (0.004 * estimate_contrast(grey)).square()
    weights = (torch.hypot(*frequencies((side, side), grey)) + 0.2).reciprocal()
    return float((((energy - 1.2 * noise).relu() / (noise / 4 + floor)).log1p() * weights).mean())
