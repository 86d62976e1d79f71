"""One picture from a case's frames, by our solver or by any module that takes registered frames."""

from collections.abc import Sequence
from typing import Any

import cv2
import torch
from torch import Tensor, nn

from unrolled.bursts import Burst, merge
from unrolled.core.burst_solver import BurstSolver
from unrolled.pipeline.burst.registering import at_scale, improved, proxy, proxy_reduction, warped


def registered_frames(burst: Burst) -> Tensor:
    """Where a frame shows nothing, it has the reference's pixels."""
    reference = burst.frames[burst.reference]
    own, fixed, factor = reference.read(), proxy(reference), proxy_reduction(reference)
    frames = [own]
    for index, matrix in burst.gathering.matrices.items():
        matrix = improved(fixed, proxy(burst.frames[index]), matrix, cv2.MOTION_HOMOGRAPHY)
        matrix = at_scale(matrix, factor, (factor - 1) / 2)
        picture, missing = warped(burst.frames[index], matrix, (0, 0, *reference.shape[::-1]))
        frames.append(
            torch.lerp(picture * (burst.frames[index].white / reference.white), own, missing)
        )
    return torch.cat(frames) * reference.white


def merged(
    frames: Sequence[Tensor], merger: nn.Module, window: Any, device: torch.device
) -> tuple[Tensor, str | None]:
    """The picture, and any warning. It lies as the first frame does, and so as the truth does."""
    if isinstance(merger, BurstSolver):
        result = merge(list(frames), kernel_size=window, reference=0, merger=merger, device=device)
        return result.image, result.warning
    return merger.to(device)(registered_frames(Burst(list(frames), 0, device)))[0], None
