"""Which frame is the reference, and which others show its scene."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch

from unrolled.errors import UnrolledError
from unrolled.ops.fourier import frequencies, power
from unrolled.ops.images import estimate_contrast, estimate_noise, luminance
from unrolled.pipeline.burst.registering import proxy, rough_match
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.scene.view import View

_SIDE, _PATCH = 1500, 64
_SAME_SCENE = 0.55


class Gathering(NamedTuple):
    reference: int
    matrices: dict[int, np.ndarray]
    """For each other frame of the same scene, between the proxies."""


@torch.no_grad()
def sharpness(frame: Frame) -> float:
    """How far its spectrum stands above its noise, in the mean over the frequencies."""
    grey = luminance(View(frame).around(frame.shape[0] // 2, frame.shape[1] // 2, _SIDE).picture)
    side = min(_PATCH, *grey.shape[2:])
    patches, taper = (
        grey[0, 0].unfold(0, side, side // 2).unfold(1, side, side // 2),
        torch.hann_window(side, False).to(grey),
    )
    taper = torch.outer(taper, taper) / taper.square().sum()
    energy = power(torch.fft.rfft2((patches - patches.mean((2, 3), keepdim=True)) * taper)).mean(
        (0, 1)
    )
    noise, floor = estimate_noise(grey).square(), (0.004 * estimate_contrast(grey)).square()
    weights = (torch.hypot(*frequencies((side, side), grey)) + 0.2).reciprocal()
    return float((((energy - 1.2 * noise).relu() / (noise / 4 + floor)).log1p() * weights).mean())


def gather(frames: Sequence[Frame], reference: int | None) -> Gathering:
    """Without a ``reference``, it is the sharpest of the scene that most frames show."""
    proxies, found = [proxy(frame) for frame in frames], list[Gathering]()
    order = (
        [reference]
        if reference is not None
        else np.argsort([-sharpness(f) for f in frames]).tolist()
    )
    for index in order:
        if any(index in earlier.matrices for earlier in found):
            continue
        matches = {
            at: rough_match(proxies[index], other)
            for at, other in enumerate(proxies)
            if at != index
        }
        found.append(
            Gathering(index, {at: m for at, (m, like) in matches.items() if like > _SAME_SCENE})
        )
        if 2 * (len(found[-1].matrices) + 1) >= max(len(frames), 3):
            break
    best = max(found, key=lambda gathering: len(gathering.matrices))
    if not best.matrices:
        other = (
            "no two frames show the same scene"
            if reference is None
            else "no other frame shows the reference's scene"
        )
        raise UnrolledError(f"{other}, so there is nothing to merge")
    return best
