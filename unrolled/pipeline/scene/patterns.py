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
from unrolled.pipeline.scene.interlace import deinterlaced
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.tiles import restore_in_tiles

_PATCH, _SEEN = 64, 768
_LOWEST = 8  # In cycles for each patch. A coarser pattern may well be the scene's.
_RISE, _SKIRT = 3.0, 2.5  # Of the power: over that of lower rings, and over its own ring's median.
_FAINTEST = 1e-4
_COMB = 6  # In cycles for each patch: how far it spreads from the highest frequency.


def _usual_spectrum(grey: Tensor) -> np.ndarray:
    """The median over the patches, so that one fence or one shirt does not show in it."""
    patches = grey.unfold(0, _PATCH, _PATCH // 2).unfold(1, _PATCH, _PATCH // 2).flatten(0, 1)
    taper = torch.hann_window(_PATCH, False).to(grey)
    patches = (patches - patches.mean((1, 2), keepdim=True)) * torch.outer(taper, taper)
    return (
        (power(torch.fft.fft2(patches)).median(0).values / taper.square().sum() ** 2).cpu().numpy()
    )


def _passed(shifted: np.ndarray) -> np.ndarray:
    """Zero at each frequency that belongs to a pattern. The lowest is in the middle."""
    # Three periods of it, so that a pattern at the highest frequency is in one piece.
    spectrum = np.tile(shifted, (3, 3))
    steps = np.tile(np.arange(_PATCH) - _PATCH // 2, 3)
    rings = np.hypot(steps[:, None], steps).round().astype(int)
    every = np.arange(rings.max() + 1)
    usual = np.array(ndimage.median(shifted, rings[:_PATCH, :_PATCH], every))[rings]
    passed = np.ones_like(spectrum)
    # A skirt also stands above what lies further in on its own ray; a ridge of the scene does not.
    inward = (0.6 * steps).round().astype(int) + _PATCH // 2
    is_raised = (spectrum > _SKIRT * usual) & (spectrum > spectrum[inward[:, None], inward])
    for _ in range(2):  # Its overtones show once it is gone.
        left = spectrum * passed
        tops = np.array(ndimage.maximum(left, rings, every))
        lower = np.array([tops[int(0.45 * ring) : int(0.8 * ring) + 1].max() for ring in every])
        is_peak = (left > _RISE * lower[rings]) & (left > _FAINTEST) & (rings >= _LOWEST)
        if not is_peak.any():
            break
        passed[ndimage.binary_propagation(is_peak, mask=is_raised)] = 0
    return passed[_PATCH:-_PATCH, _PATCH:-_PATCH]


def _sifted(frame: Frame, passed: np.ndarray) -> Frame:
    reach = _PATCH // 2 - 1
    stopped = np.fft.fftshift(np.fft.ifft2(np.fft.ifftshift(1 - passed)).real)[1:, 1:]
    taps = -stopped * np.outer(*[np.hanning(_PATCH + 1)[1:-1]] * 2)
    taps[reach, reach] += 1 - taps.sum()
    sieve = torch.from_numpy(taps).to(frame.device, frame.dtype)[None, None]

    def work(rows: slice, columns: slice) -> Tensor:
        return blur(functional.pad(frame.read(rows, columns), (reach,) * 4, "reflect"), sieve)

    return replace(frame, pixels=restore_in_tiles(frame, work, (reach, reach)))


def _is_comb(pattern: np.ndarray) -> bool:
    """Whether most of its power alternates from row to row."""
    alternating = np.roll(pattern, _COMB, 0)[: 2 * _COMB + 1, _PATCH // 4 : -_PATCH // 4]
    return bool(alternating.sum() > pattern.sum() / 2)


def without_patterns(view: View) -> View:
    """The same view, if it has none."""
    if min(view.shape) < 2 * _PATCH:
        return view
    middle = view.around(view.shape[0] // 2, view.shape[1] // 2, _SEEN)
    spectrum = np.fft.fftshift(_usual_spectrum(luminance(middle.picture.detach())[0, 0]))
    if (passed := _passed(spectrum)).all():
        return view
    is_comb = _is_comb(spectrum * (1 - passed))
    return View(deinterlaced(view.frame) if is_comb else _sifted(view.frame, passed))
