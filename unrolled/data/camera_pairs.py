"""Colour pairs from the simulated camera."""

import math
from collections.abc import Sequence

import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.camera import RealCamera
from unrolled.data.dice import Dice
from unrolled.data.pairs import Pairs, SeededBatches
from unrolled.data.shake import drifting_kernels, spoil_kernel
from unrolled.ops.images import resize


def colour_crop(random: Generator, photograph: Tensor, side: int) -> Tensor:
    """A square at a random place, scale, orientation and exposure."""
    height, width = photograph.shape[-2:]
    zoom = 1.0 if random.random() < 0.4 else math.exp(random.uniform(-0.35, 0.7))
    source = min(round(side * zoom), height, width)
    top, left = (int(random.integers(size - source + 1)) for size in (height, width))
    patch = photograph[..., top : top + source, left : left + source].float() / 255
    if patch.ndim == 2:
        patch = patch * torch.from_numpy(random.uniform(0.8, 1.1, (3, 1, 1))).float()
    patch = resize(patch[None], (side, side))[0].rot90(int(random.integers(4)), (1, 2)).clamp(0, 1)
    if random.random() < 0.5:
        patch = patch.flip(2)
    return patch ** math.exp(random.uniform(-0.2, 0.3)) * min(1.0, random.uniform(0.6, 1.2))


class CameraPairs(SeededBatches):
    """Like ``SyntheticPairs``. The host cuts crops and draws paths; ``device`` does the rest."""

    def __init__(
        self,
        photographs: Sequence[Tensor],
        geometries: Sequence[Sequence[int]],
        camera: RealCamera,
        indices: range,
        seed: int,
        rank: int = 0,
        device: torch.device | str = "cpu",
    ) -> None:
        super().__init__(geometries, indices, seed, rank)
        self.photographs, self.camera, self.device = photographs, camera, device

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        items = [self._draw(random, window, side) for _ in range(count)]
        return self._exposed(random, self.camera, items)

    def _exposed(
        self, random: Generator, camera: RealCamera, items: Sequence[tuple[Tensor, ...]]
    ) -> Pairs:
        scenes, ends, given = (
            torch.stack(part).to(self.device) for part in zip(*items, strict=True)
        )
        generator = torch.Generator(self.device).manual_seed(int(random.integers(2**62)))
        blurred, sharp, gamma = camera.expose(Dice(len(items), generator), scenes, ends)
        return Pairs(blurred, sharp, ends.mean(1, keepdim=True), given, gamma)

    def _draw(self, random: Generator, window: int, side: int) -> tuple[Tensor, ...]:
        camera = self.camera
        photograph = self.photographs[int(random.integers(len(self.photographs)))]
        extent = window * random.uniform(camera.extent[0], camera.extent[1])
        if random.random() < camera.slight:
            extent = max(0.0, random.uniform(-4, 7))
        drift = random.uniform(0, 0.12) * (random.random() < camera.drift)
        ends = drifting_kernels(
            random, window, extent, str(random.choice(camera.families)), drift, camera.centred
        )
        given = ends.mean(0)
        if random.random() < camera.spoilt:
            given = spoil_kernel(random, given)
        # Of two crops, the one with more edges teaches more.
        crops = [colour_crop(random, photograph, side + window - 1) for _ in range(2)]
        scene = max(crops, key=lambda crop: float(crop[1, ::3, ::3].diff().abs().mean()))
        return scene, torch.from_numpy(ends), torch.from_numpy(given)[None]
