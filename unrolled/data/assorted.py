"""The simulated camera's pairs, among them pages, stars, lenses, streaks and coarse grain."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.camera import RealCamera
from unrolled.data.camera_pairs import CameraPairs
from unrolled.data.pairs import Pairs
from unrolled.data.shake import path_kernel, spoil_kernel
from unrolled.data.shots import afterwards, subjects
from unrolled.data.shots.drawing import log_uniform
from unrolled.ops.fourier import shape_of
from unrolled.physics.lens import discs


@dataclass(frozen=True)
class AssortedCamera(RealCamera):
    """Each further number is a share of the pairs."""

    pages: float = 0.09
    stars: float = 0.04
    lenses: float = 0.12
    streaks: float = 0.08
    grain: float = 0.1


def _lens(random: Generator, window: int) -> tuple[Tensor, Tensor]:
    """The true discs at both sides of a crop, and the plain one that is found for them."""
    radius = log_uniform(random, 1.3, window / 2 - 2.5)
    radii = radius * torch.from_numpy(random.normal(1, 0.06 * random.random(), 2)).float()
    rim = random.uniform(-0.5, 1) * (random.random() < 0.4)
    softness = 0.5 + radius * random.uniform(0, 0.4) ** 2
    found = discs(torch.tensor(radius), window, 0.5 + 0.05 * radius)
    return discs(radii, window, softness, rim)[:, 0], found[0]


def _streak(random: Generator, window: int) -> tuple[Tensor, Tensor]:
    angle = random.choice([0, np.pi / 2, *random.uniform(0, np.pi, 2)])
    along = np.linspace(-0.5, 0.5, 256)[:, None] * random.uniform(4, window - 4)
    path, dwell = along * np.array([np.sin(angle), np.cos(angle)]), np.ones(len(along))
    kernel = path_kernel(path, dwell, window, random.uniform(0, 0.4))
    given = spoil_kernel(random, kernel) if random.random() < 0.4 else kernel
    return torch.from_numpy(np.stack([kernel, kernel])), torch.from_numpy(given)[None]


class AssortedPairs(CameraPairs):
    camera: AssortedCamera

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        fields: list[Any] = list(
            zip(*(self._one(random, window, side) for _ in range(count)), strict=True)
        )
        return Pairs(*(torch.cat(field) for field in fields if field[0] is not None))

    def _one(self, random: Generator, window: int, side: int) -> Pairs:
        (scene, ends, given), camera = self._draw(random, window, side), self.camera
        subject, blur, shape = random.random(), random.random(), shape_of(scene)
        if subject < camera.pages:
            scene = subjects.page(random, shape)[0]
            camera = replace(camera, highlights=0, overexposed=0)  # They would bleach the paper.
        elif subject < camera.pages + camera.stars:
            sky, power = subjects.sky(random, shape), log_uniform(random, 0.5, 8)
            scene = subjects.with_points(random, sky, power, subjects.POINT)[0].clamp(max=1.5)
        if blur < camera.lenses + camera.streaks:
            ends, given = (_lens if blur < camera.lenses else _streak)(random, window)
        pair = self._exposed(random, camera, [(scene, ends, given)])
        if random.random() >= camera.grain:
            return pair
        grain = afterwards.grain(random, torch.zeros(pair.blurred.shape)).to(self.device)
        return pair._replace(blurred=(pair.blurred + grain * (pair.blurred < 1)).clamp(0, 1))
