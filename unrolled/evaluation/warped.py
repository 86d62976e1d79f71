"""Aligning a picture whose truth was seen from a slightly different pose (Rim et al. 2020)."""

from contextlib import suppress

import cv2
import numpy as np
import torch
from torch import Tensor

from unrolled.data.benchmark import Truth
from unrolled.evaluation.metrics import scaled_to
from unrolled.ops.alignment import picture_shift
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import luminance

_UNTIL = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 1e-6)


def _homography(restored: Tensor, truth: Truth) -> np.ndarray:
    """From the truth's pixels to the picture's: a shift, then ECC from coarse to fine."""
    moved, fixed = luminance(restored).float(), luminance(truth.image).float()
    (height, width), border = shape_of(fixed), truth.border
    inside = moved[:, border : border + height, border : border + width]
    down, right = picture_shift(inside[None], fixed[None], 16)[0].tolist()
    matrix = np.array([[1, 0, border + right], [0, 1, border + down], [0, 0, 1]])
    pyramid = [(fixed[0].numpy(), moved[0].numpy())]
    while len(pyramid) < 3 and min(pyramid[-1][0].shape) > 100:
        pyramid.append((cv2.pyrDown(pyramid[-1][0]), cv2.pyrDown(pyramid[-1][1])))
    for level, (template, picture) in reversed(list(enumerate(pyramid))):
        zoom = np.diag([0.5**level, 0.5**level, 1])
        start = (zoom @ matrix @ np.linalg.inv(zoom)).astype(np.float32)
        with suppress(cv2.error):  # If it does not converge, the last estimate stands.
            _, found = cv2.findTransformECC(template, picture, start, cv2.MOTION_HOMOGRAPHY, _UNTIL)
            matrix = np.linalg.inv(zoom) @ found @ zoom
    return matrix


def warp(restored: Tensor, truth: Truth) -> Tensor:
    """The part of ``restored`` that matches the truth, after one homography and one gain."""
    matrix, size = _homography(restored, truth), shape_of(truth.image)[::-1]
    flags = cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP
    planes = [
        cv2.warpPerspective(plane, matrix, size, flags=flags, borderMode=cv2.BORDER_REFLECT)
        for plane in restored.float().numpy()
    ]
    warped = torch.from_numpy(np.stack(planes)).double().clamp(0, 1)
    return scaled_to(warped, truth.image)
