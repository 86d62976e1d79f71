"""Fine patterns that lie over the whole picture: a printing screen, or an interlaced frame's comb.

A blurred scene's spectrum falls as the frequency rises. What rises again came afterwards.
"""

from dataclasses import replace

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor
from torch.nn import functional

from unrolled.ops.fourier import blur, power
from unrolled.ops.images import luminance
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.tiles import restore_in_tiles

_PATCH, _SEEN = 64, 768
_LOWEST = 8  # In cycles for each patch. A coarser pattern may well be the scene's.
_RISE, _SKIRT = 3.0, 2.5  # Of the power: over that of lower rings, and over its own ring's median.
_FAINTEST = 1e-4


def _usual_spectrum(grey: Tensor) -> np.ndarray:
    """The median over the patches, so that one fence or one shirt does not show in it."""
    patches = grey.unfold(0, _PATCH, _PATCH // 2).unfold(1, _PATCH, _PATCH // 2).flatten(0, 1)
    taper = torch.hann_window(_PATCH, False).to(grey)
    patches = (patches - patches.mean((1, 2), keepdim=True)) * torch.outer(taper, taper)
    return (
        (power(torch.fft.fft2(patches)).median(0).values / taper.square().sum() ** 2).cpu().numpy()
    )


@torch.no_grad()
def find_sieve(view: View) -> Tensor | None:
    """A filter that takes the patterns out, if there are any."""
    if min(view.shape) < 2 * _PATCH:
        return None
    grey = luminance(view.around(view.shape[0] // 2, view.shape[1] // 2, _SEEN).picture)[0, 0]
    # Three periods of it, so that a pattern at the highest frequency is in one piece.
    spectrum = np.tile(np.fft.fftshift(_usual_spectrum(grey)), (3, 3))
    steps = np.tile(np.arange(_PATCH) - _PATCH // 2, 3)
    rings = np.hypot(steps[:, None], steps).round().astype(int)
    every = np.arange(rings.max() + 1)
    usual, passed = np.array(ndimage.median(spectrum, rings, every))[rings], np.ones_like(spectrum)
    # A skirt also stands above what lies further in on its own ray; a ridge of the scene does not.
    inward = (0.6 * steps).round().astype(int) + _PATCH // 2
    is_raised = (spectrum > _SKIRT * usual) & (spectrum > spectrum[inward[:, None], inward])
    for _ in range(2):  # Its overtones show once it is gone.
        left = spectrum * passed
        tops = np.array(ndimage.maximum(left, rings, every))
        lower = np.array([tops[int(0.45 * ring) : int(0.8 * ring) + 1].max() for ring in every])
        is_peak = (left > _RISE * lower[rings]) & (left > _FAINTEST) & (rings >= _LOWEST)
        passed[ndimage.binary_propagation(is_peak, mask=is_raised)] = 0
    if passed.all():
        return None
    passed = ndimage.minimum_filter(passed, 3)[_PATCH:-_PATCH, _PATCH:-_PATCH]
    stopped = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(1 - passed)).real)[1:, 1:]
    sieve = -stopped * np.outer(*[np.hanning(_PATCH + 1)[1:-1]] * 2)
    sieve[_PATCH // 2 - 1, _PATCH // 2 - 1] += 1 - sieve.sum()
    return torch.from_numpy(sieve).to(grey)[None, None]


def sifted(frame: Frame, sieve: Tensor) -> Frame:
    reach = sieve.shape[-1] // 2

    def work(rows: slice, columns: slice) -> Tensor:
        return blur(functional.pad(frame.read(rows, columns), (reach,) * 4, "reflect"), sieve)

    return replace(frame, pixels=restore_in_tiles(frame, work, (reach, reach)))
