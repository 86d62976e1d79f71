"""Whether a scene repeats. Ghosts go when the blur is undone, but a row of windows stays."""

import torch
from torch import Tensor

from unrolled.networks.judge import Exhibit
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import luminance

_GRID = 192  # Over the side of an exhibit.
# In cycles per pixel, with the peak that chance gives. Loose repeats show in the lower band.
_BANDS = ((0.1, 0.16), (0.25, 0.12))


def _cepstra(pictures: Tensor, band: float) -> Tensor:
    """Of the slopes within that band, at the lags that are too long for one edge to explain."""
    grey, device = luminance(pictures)[:, 0], pictures.device
    rows, columns = (torch.hann_window(n, False, device=device).sqrt() for n in shape_of(grey))
    grey = (grey - grey.mean((1, 2), keepdim=True)) * rows[:, None] * columns
    steps = torch.fft.fftfreq(_GRID, device=device)
    radii = steps[:, None].hypot(steps)
    frequencies = radii[:, : _GRID // 2 + 1]
    power = (torch.fft.rfft2(grey, (_GRID, _GRID)).abs() * frequencies).square()
    levels = (power + 0.05 * power.mean((1, 2), keepdim=True) + 1e-9).log()
    weights = (-(frequencies / band).square()).exp()
    weights = weights / weights.mean()
    levels = levels - (levels * weights).mean((1, 2), keepdim=True)
    cepstra: Tensor = torch.fft.irfft2(levels * weights)
    return cepstra[:, _GRID * radii > 1.4 / band]


def repetition(exhibit: Exhibit) -> Tensor:
    """Three clues: how much still repeats, in each band, and how much of an echo was taken out.

    All are near zero for an ordinary scene.
    """
    left = [_cepstra(exhibit.restored, band) for band, _ in _BANDS]
    loose, exact = (
        (8 * (one.amax(1) - chance)).clamp(0, 3)
        for one, (_, chance) in zip(left, _BANDS, strict=True)
    )
    taken = (_cepstra(exhibit.blurred, _BANDS[0][0]) - left[0]).amax(1)
    return torch.stack((loose, exact, loose * (8 * taken - 1).clamp(-1, 1.5))).mean(1)[None]
