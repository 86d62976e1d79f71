"""A lamp draws the kernel on the picture (Hu et al. 2014). These find the best such drawing."""

from typing import NamedTuple

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor

from unrolled.core import Solver
from unrolled.methods.night import GuidedKernelStep
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape, fast_size
from unrolled.ops.images import dilated
from unrolled.physics.sensor import CAMERA_GAMMA, Sensor, clipped

_SURE_VOTE = 0.8
_OPENING = 11
_THRESHOLDS = (0.04, 0.1, 0.25, 0.5)
_PER_THRESHOLD = 7
_VOTERS = 3
_FAINTEST = 0.05
_FEW_LAMPS = 3e-4
_GLARE = 0.95
_MOST_LEFT_OUT = 0.2


class _Blob(NamedTuple):
    alone: np.ndarray
    surroundings: np.ndarray
    centre: tuple[int, int]


def takes_trail(solver: Solver) -> bool:
    return any(isinstance(part, GuidedKernelStep) for part in solver.modules())


def is_sure(trail: Tensor) -> bool:
    """Whether other lamps repeat it."""
    return bool(trail.sum() > _SURE_VOTE)


def has_lamps(picture: Tensor) -> bool:
    return float(clipped(picture.amax(1)).mean()) > _FEW_LAMPS


def lamps(pictures: Tensor) -> Tensor:
    """One at and round clipped lights, whose edges mislead; unless they are much of the picture."""
    near = dilated((pictures.amax(1, keepdim=True) > _GLARE).to(pictures.dtype), 3)
    return near * (near.mean((2, 3), keepdim=True) < _MOST_LEFT_OUT)


def _blobs(thin: np.ndarray, threshold: float, window: Shape) -> list[_Blob]:
    """The brightest connected parts that fit the window and do not touch the border."""
    labels, count = ndimage.label(thin > threshold, np.ones((3, 3)))
    weights = np.bincount(labels.ravel(), np.square(thin).ravel(), count + 1)[1:]
    boxes, found = ndimage.find_objects(labels), []
    for index in np.argsort(-weights)[: 20 * _PER_THRESHOLD]:
        box = boxes[index]
        sizes = zip(box, window, thin.shape, strict=True)
        if any(s.stop - s.start > w - 2 or s.start == 0 or s.stop == n for s, w, n in sizes):
            continue
        row, column = ((s.start + s.stop) // 2 for s in box)
        top, left = row - window[0] // 2, column - window[1] // 2
        part = np.s_[max(top, 0) : top + window[0], max(left, 0) : left + window[1]]
        values = thin[part]
        before = (max(-top, 0), max(-left, 0))
        pads = [(b, w - b - n) for b, w, n in zip(before, window, values.shape, strict=True)]
        own = ndimage.binary_dilation(labels[part] == index + 1)
        alone = (values - threshold / 3).clip(0) * own
        found.append(_Blob(np.pad(alone, pads), np.pad(values, pads), (row, column)))
        if len(found) == _PER_THRESHOLD:
            break
    return found


def _thin_light(picture: Tensor) -> np.ndarray:
    """By how much each pixel outshines any wide area that it lies in."""
    brightness = Sensor(CAMERA_GAMMA).linearised(picture.detach())[0].mean(0).float().cpu().numpy()
    return np.asarray(brightness - ndimage.grey_opening(brightness, _OPENING))


def brightest_drawing(picture: Tensor) -> Tensor | None:
    """In a picture of one trail: that trail, of unit sum, in a square window."""
    thin = np.pad(_thin_light(picture), 1)
    window = (max(thin.shape) + 4 | 1,) * 2
    blobs = _blobs(thin, _THRESHOLDS[1] * thin.max(), window) if thin.max() > _FAINTEST else []
    return (
        kernels.project(torch.from_numpy(blobs[0].alone)[None, None].to(picture)) if blobs else None
    )


@torch.no_grad()
def find_trail(picture: Tensor, window: Shape) -> Tensor:
    """The likeliest trail, or zeros. A true one is repeated by other lamps, so its sum is its
    mean correlation with its best matches elsewhere in the picture."""
    thin = _thin_light(picture)
    scale = float(thin.max())
    blobs = [blob for share in _THRESHOLDS for blob in _blobs(thin, share * scale, window)]
    if scale < _FAINTEST or len(blobs) <= _VOTERS:
        return picture.new_zeros(1, 1, *window)
    alone, around, centres = (torch.from_numpy(np.stack(part)) for part in zip(*blobs, strict=True))
    grid = (fast_size(window[0] * 3 // 2), fast_size(window[1] * 3 // 2))
    spectra = [
        torch.fft.rfft2(p / p.norm(dim=(1, 2), keepdim=True), s=grid) for p in (alone, around)
    ]
    apart = (centres[:, None] - centres).abs().amax(2) > max(window) / 3
    # One lamp appears at several thresholds, but has one vote.
    voters = ~(~apart).tril(-1).any(1)
    others = spectra[1][voters].conj()
    matches = torch.stack(
        [torch.fft.irfft2(own * others, s=grid).amax((1, 2)) for own in spectra[0]]
    )
    matches = torch.nn.functional.pad(matches * apart[:, voters], (0, _VOTERS))
    votes = matches.topk(_VOTERS, dim=1).values.mean(1)
    # A clipped or wide lamp draws a thick line, and the thinnest drawing is the truest.
    thickness = alone.sum((1, 2)) / (
        alone.diff(dim=1).abs().sum((1, 2)) + alone.diff(dim=2).abs().sum((1, 2))
    )
    best = int((votes - 0.05 * thickness).argmax())
    return kernels.project(alone[best][None, None].to(picture)) * float(votes[best])
