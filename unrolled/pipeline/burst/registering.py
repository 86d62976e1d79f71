"""Where each frame lies on the reference: a homography, found by OpenCV's ECC."""

import math
from contextlib import suppress

import cv2
import numpy as np
import torch
from torch import Tensor

from unrolled.ops.images import luminance
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.wishes import Region

_PROXY_SIDE = 1000
_COARSEST_SIDE = 48
_UNTIL = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 40, 1e-6)
_LANCZOS_REACH = 5


def proxy_reduction(frame: Frame) -> int:
    return math.ceil(max(frame.shape) / _PROXY_SIDE)


def proxy(frame: Frame) -> np.ndarray:
    grey = luminance(frame.reduced(proxy_reduction(frame)).read())
    return grey[0, 0].detach().float().cpu().numpy()


def at_scale(matrix: np.ndarray, zoom: float, offset: float = 0.0) -> np.ndarray:
    """For pictures in which each position p has become ``zoom p + offset``."""
    change = np.array([[zoom, 0, offset], [0, zoom, offset], [0, 0, 1]])
    return change @ matrix @ np.linalg.inv(change)


def improved(fixed: np.ndarray, moved: np.ndarray, matrix: np.ndarray, motion: int) -> np.ndarray:
    """The matrix leads from the pixels of ``fixed`` to those of ``moved``."""
    rows, matrix = 3 if motion == cv2.MOTION_HOMOGRAPHY else 2, matrix.copy()
    with suppress(cv2.error):  # If it does not converge, the last estimate stands.
        start = matrix[:rows].astype(np.float32)
        matrix[:rows] = cv2.findTransformECC(fixed, moved, start, motion, _UNTIL)[1]
    return matrix


def _detail(grey: np.ndarray) -> np.ndarray:
    """Without the broad shading, which is alike in many scenes."""
    return cv2.GaussianBlur(grey, (0, 0), 1) - cv2.GaussianBlur(grey, (0, 0), 5)


def _likeness(fixed: np.ndarray, moved: np.ndarray, matrix: np.ndarray) -> float:
    flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, fixed.shape[::-1]
    seen = cv2.warpPerspective(np.ones_like(moved), matrix, size, flags=flags) > 0.99
    ours, theirs = (
        _detail(fixed)[seen],
        cv2.warpPerspective(_detail(moved), matrix, size, flags=flags)[seen],
    )
    return float(ours @ theirs / (np.linalg.norm(ours) * np.linalg.norm(theirs) + 1e-9)) * min(
        1, 2.5 * seen.mean()
    )


def rough_match(fixed: np.ndarray, moved: np.ndarray) -> tuple[np.ndarray, float]:
    """A shift and a turn, and how alike the two then are: near one for the same scene.

    It stays coarse, where their blurs hardly differ.
    """
    levels = [(fixed, moved)]
    while min(levels[-1][0].shape) >= 2 * _COARSEST_SIDE:
        levels.append((cv2.pyrDown(levels[-1][0]), cv2.pyrDown(levels[-1][1])))
    first, second = levels[-1]
    window = cv2.createHanningWindow(first.shape[::-1], cv2.CV_32F)
    (right, down), _ = cv2.phaseCorrelate(first - first.mean(), second - second.mean(), window)
    starts = (np.eye(3), np.array([[1, 0, right], [0, 1, down], [0, 0, 1]]))
    found = (improved(first, second, start, cv2.MOTION_EUCLIDEAN) for start in starts)
    matrix = max(found, key=lambda matrix: _likeness(first, second, matrix))
    likeness = _likeness(first, second, matrix)
    if len(levels) > 1:
        matrix = improved(*levels[-2], at_scale(matrix, 2), cv2.MOTION_EUCLIDEAN)
    return at_scale(matrix, 2 ** max(0, len(levels) - 2)), likeness


def warped(frame: Frame, matrix: np.ndarray, box: Region) -> tuple[Tensor, Tensor]:
    """A box of the reference as ``frame`` shows it; and one where it shows nothing."""
    left, top, width, height = box
    matrix = matrix @ np.array([[1, 0, left], [0, 1, top], [0, 0, 1]])
    corners = np.array([[[0, 0], [width, 0], [0, height], [width, height]]], float)
    corners, size = cv2.perspectiveTransform(corners, matrix)[0], np.array(frame.shape[::-1])
    first = (corners.min(0) - _LANCZOS_REACH).clip(0, size - 1).astype(int)
    last = (corners.max(0) + _LANCZOS_REACH).clip(first + 1, size).astype(int)
    part = frame.cropped(slice(first[1], last[1]), slice(first[0], last[0]))
    matrix = np.array([[1, 0, -first[0]], [0, 1, -first[1]], [0, 0, 1]]) @ matrix

    def moved(plane: Tensor, flags: int, border: int) -> Tensor:
        values, flags = plane.detach().float().cpu().numpy(), flags | cv2.WARP_INVERSE_MAP
        return torch.from_numpy(
            cv2.warpPerspective(values, matrix, (width, height), None, flags, border)
        )

    picture, hidden = part.read(), part.ignored()
    planes = [moved(plane, cv2.INTER_LANCZOS4, cv2.BORDER_REPLICATE) for plane in picture[0]]
    shown = torch.ones(part.shape) if hidden is None else 1 - hidden[0, 0]
    is_missing = moved(shown, cv2.INTER_LINEAR, cv2.BORDER_CONSTANT) < 0.9
    return torch.stack(planes)[None].to(picture), is_missing[None, None].to(picture)
