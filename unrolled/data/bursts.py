"""Bursts: simulated ones to train on, and those that a test set's scenes make."""

import os
import re
import zlib
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from unrolled.data.cases import CaseSet, Sample
from unrolled.data.pairs import Pairs, SyntheticPairs
from unrolled.data.shake import shake_kernel
from unrolled.errors import UnrolledError
from unrolled.ops.fourier import blur
from unrolled.ops.sharpness import sharpness


class BurstPairs(SyntheticPairs):
    """Each frame has its own shake and noise. The least blurred comes first."""

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        scene = self.best_scene(random, side + window - 1)
        frames = [self.pair_of(random, scene, window) for _ in range(max(2, count))]
        frames.sort(key=lambda frame: -float(frame[2].square().sum()))
        return Pairs(*(torch.stack(column) for column in zip(*frames, strict=True)))


def _handheld(frame: Tensor, random: Generator, turn: float, shift: float) -> Tensor:
    """Turned and shifted by up to that many degrees and pixels, with its border going on."""
    size = np.array(frame.shape[:0:-1])
    matrix = cv2.getRotationMatrix2D(tuple((size - 1) / 2), random.uniform(-turn, turn), 1)
    matrix[:, 2] += random.uniform(-1, 1, 2) * shift / np.sqrt(2)
    flags, border = cv2.INTER_LANCZOS4, cv2.BORDER_REFLECT
    planes = [
        cv2.warpAffine(p, matrix, tuple(size.tolist()), None, flags, border) for p in frame.numpy()
    ]
    return torch.from_numpy(np.stack(planes)).clamp(0, 1)


def _ruined(frame: Tensor, random: Generator) -> Tensor:
    """By a second shake, a sixth as long as the frame, and by heavy noise."""
    window = min(frame.shape[1:]) // 6 | 1
    kernel = torch.from_numpy(shake_kernel(random, window, window, "jerks"))
    smeared = blur(functional.pad(frame, (window // 2,) * 4, "reflect"), kernel)
    return (
        smeared + 0.03 * torch.from_numpy(random.standard_normal(frame.shape, np.float32))
    ).clamp(0, 1)


def bursts_of(
    root: str,
    read: Callable[[str], CaseSet],
    scene: str,
    turn: float = 0,
    shift: float = 0,
    ruin: bool = False,
) -> CaseSet:
    """The cases whose names begin alike, by the pattern ``scene``, are the frames of one case.

    ``turn`` and ``shift`` move all frames but the sharpest, and ``ruin`` spoils the last other.
    """
    cases, groups = read(root), dict[str, list[Callable[[], Sample]]]()
    for name, load in cases.cases.items():
        if match := re.match(scene, name):
            groups.setdefault(match[0], []).append(load)

    def burst(name: str) -> Sample:
        samples = [load() for load in groups[name]]
        samples.sort(key=lambda sample: -sharpness(sample.blurred[None]))
        first, *others = (sample.blurred for sample in samples)
        random = np.random.default_rng(zlib.crc32(os.fsencode(name)))
        others = [_handheld(f, random, turn, shift) for f in others] if turn or shift else others
        others[-1:] = [_ruined(frame, random) if ruin else frame for frame in others[-1:]]
        return Sample(
            first, lambda: (t for s in samples for t in s.truths()), None, None, [first, *others]
        )

    bursts = {name: partial(burst, name) for name, loads in groups.items() if len(loads) > 1}
    if not bursts:
        raise UnrolledError(f"no two cases of {cases.name} begin alike, by the pattern '{scene}'")
    return CaseSet(f"{cases.name}, as bursts", bursts, len(bursts), cases.reach)
