"""Synthetic pairs, made as a camera would: valid convolution, noise, clipping, 8 bits."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from PIL import Image
from scipy import ndimage
from torch import Tensor
from torch.nn import functional
from torch.utils.data import Dataset
from torchvision.transforms.v2 import functional as transforms

from unrolled.data.shake import shake_kernel, spoil_kernel
from unrolled.ops.fourier import blur


class Pairs(NamedTuple):
    """A batch. ``sharp`` and ``blurred`` have one size, and are registered by the kernel."""

    blurred: Tensor
    sharp: Tensor
    kernel: Tensor
    given_kernel: Tensor
    """What a final deconvolution is told: the kernel, sometimes with an estimate's faults."""
    gamma: Tensor | None = None
    """Of each picture's tone curve, where a solver is told it."""
    hint: Tensor | None = None
    """A light trail, for a solver that is shown one."""
    ignored: Tensor | None = None
    """And the lamps that it leaves out."""

    def each(self, change: Callable[[Tensor], Tensor]) -> "Pairs":
        columns: Any = (None if column is None else change(column) for column in self)
        return Pairs(*columns)


@dataclass(frozen=True)
class Camera:
    """How pairs are degraded. From ``slight`` to ``spoilt``, each is a share of the pairs."""

    families: Sequence[str] = ("inertial", "spline", "tremor")
    extent: Sequence[float] = (0.3, 0.95)
    """The range of the shake's span, as a share of the window."""
    noise: Sequence[float] = (0.002, 0.015)
    """The range of the noise's standard deviation, drawn evenly in its logarithm."""
    magnification: float = 1.0
    """Above one, photographs are enlarged first, which gives fewer and cleaner edges."""
    slight: float = 0.0
    """Little or no shake."""
    soft: float = 0.0
    """A scene that is not perfectly sharp to begin with."""
    blown: float = 0.0
    """A scene with areas of exactly white, where noise clips every other pixel."""
    gamma: float = 0.0
    highlights: float = 0.0
    jpeg: float = 0.0
    spoilt: float = 0.0
    candidates: int = 1
    """Each scene is the one with the best edges among this many crops."""
    softness: Sequence[float] = (0.3, 0.8)
    """The range of a soft scene's Gaussian blur, in pixels."""


def _crop(random: Generator, photograph: Tensor, side: int, magnification: float) -> Tensor:
    """A square at a random place, scale, orientation and exposure."""
    height, width = photograph.shape[-2:]
    zoom = 1.0 if random.random() < 0.4 else math.exp(random.uniform(-0.35, 0.6))
    source = min(round(side * zoom / magnification), height, width)
    top, left = (int(random.integers(size - source + 1)) for size in (height, width))
    patch = photograph[None, top : top + source, left : left + source].float() / 255
    patch = transforms.resize(patch, [side, side], transforms.InterpolationMode.BICUBIC)
    patch = patch.rot90(int(random.integers(4)), (1, 2)).clamp(0, 1)
    if random.random() < 0.5:
        patch = patch.flip(2)
    return patch ** math.exp(random.uniform(-0.3, 0.4)) * random.uniform(0.6, 1.0)


def _edge_strength(scene: Tensor) -> float:
    """The structure tensor's determinant, which is large only if edges run in several ways."""
    slopes = torch.stack(torch.gradient(functional.avg_pool2d(scene, 4)[0])).flatten(1)
    return float(torch.det(slopes @ slopes.T))


def _with_highlights(random: Generator, scene: Tensor) -> Tensor:
    """Let the brightest parts, and a few lamps, exceed what the sensor can record."""
    lamps = np.zeros(scene.shape, dtype=np.float32)
    for _ in range(random.integers(0, 8)):
        (row, column), size = random.integers(0, scene.shape[-1], 2), random.integers(1, 6)
        lamps[0, row : row + size, column : column + size] = math.exp(random.uniform(0, 3))
    scene = scene / scene.max().clamp(min=0.1) * random.uniform(0.9, 1.5)
    scene = scene + random.uniform(0, 6) * (scene - 1).relu()
    return scene + torch.from_numpy(ndimage.gaussian_filter(lamps, (0, 0.6, 0.6)))


def _through_jpeg(pixels: np.ndarray, quality: int) -> np.ndarray:
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, "JPEG", quality=quality)
    return np.array(Image.open(buffer))


def _expose(
    random: Generator, scene: Tensor, kernel: Tensor, camera: Camera
) -> tuple[Tensor, Tensor]:
    if random.random() < camera.soft:
        width = random.uniform(camera.softness[0], camera.softness[1])
        scene = torch.from_numpy(ndimage.gaussian_filter(scene.numpy(), (0, width, width)))
    if camera.blown and random.random() < camera.blown:
        scene = (scene / scene.quantile(random.uniform(0.4, 0.95)).clamp(min=0.2)).clamp(max=1)
    gamma = random.uniform(1.4, 2.4) if random.random() < camera.gamma else 1.0
    light = scene**gamma
    if random.random() < camera.highlights:
        light = _with_highlights(random, light)
    blurred = blur(light, kernel).clamp(min=0)[0].numpy() ** (1 / gamma)
    noise = random.standard_normal(blurred.shape, dtype=np.float32)
    is_jpeg = random.random() < camera.jpeg
    if is_jpeg and random.random() < 0.5:
        # A camera's demosaicing and denoising leave the noise correlated.
        noise = ndimage.gaussian_filter(noise, random.uniform(0.4, 0.9))
    noise *= math.exp(random.uniform(*np.log(camera.noise)))
    pixels = ((blurred + noise).clip(0, 1) * 255).round().astype(np.uint8)
    if is_jpeg:
        pixels = _through_jpeg(pixels, int(random.integers(70, 98)))
    start, side = (kernel.shape[-1] - 1) // 2, len(pixels)
    sharp = light[:, start : start + side, start : start + side].clamp(0, 1) ** (1 / gamma)
    return torch.from_numpy(pixels)[None].float() / 255, sharp


class SeededBatches(Dataset[Pairs]):
    """Batches made on demand. A batch depends on nothing but the seed, the rank and its index.

    ``geometries`` are (kernel window, picture side, batch size) triples, used in turn. Every rank
    gets the same geometry at the same index, so all run the same number of stages.
    """

    def __init__(
        self, geometries: Sequence[Sequence[int]], indices: range, seed: int, rank: int
    ) -> None:
        self.geometries, self.indices, self.seed, self.rank = geometries, indices, seed, rank

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, position: int) -> Pairs:
        index = self.indices[position]
        random = np.random.default_rng((self.seed, self.rank, index))
        return self.batch(random, *self.geometries[index % len(self.geometries)])

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        raise NotImplementedError


class SyntheticPairs(SeededBatches):
    """From grey 8-bit ``photographs``. Measured ``kernels`` take the place of random shake."""

    def __init__(
        self,
        photographs: Sequence[Tensor],
        geometries: Sequence[Sequence[int]],
        camera: Camera,
        indices: range,
        seed: int,
        rank: int = 0,
        kernels: Sequence[np.ndarray] = (),
    ) -> None:
        super().__init__(geometries, indices, seed, rank)
        self.photographs, self.camera, self.kernels = photographs, camera, kernels

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        window = max([window, *(max(kernel.shape) for kernel in self.kernels)])
        items = [
            self.pair_of(random, self.best_scene(random, side + window - 1), window)
            for _ in range(count)
        ]
        return Pairs(*(torch.stack(column) for column in zip(*items, strict=True)))

    def _kernel(self, random: Generator, window: int) -> np.ndarray:
        if self.kernels:
            kernel = self.kernels[int(random.integers(len(self.kernels)))]
            before = [window // 2 - size // 2 for size in kernel.shape]
            margins = [(b, window - b - size) for b, size in zip(before, kernel.shape, strict=True)]
            return np.pad(kernel, margins).astype(np.float32)
        extent = window * random.uniform(self.camera.extent[0], self.camera.extent[1])
        if random.random() < self.camera.slight:
            extent = max(0.0, random.uniform(-4, 7))
        return shake_kernel(random, window, extent, str(random.choice(self.camera.families)))

    def _scene(self, random: Generator, side: int) -> Tensor:
        photograph = self.photographs[int(random.integers(len(self.photographs)))]
        return _crop(random, photograph, side, self.camera.magnification)

    def best_scene(self, random: Generator, side: int) -> Tensor:
        scenes = [self._scene(random, side) for _ in range(self.camera.candidates)]
        return max(scenes, key=_edge_strength) if len(scenes) > 1 else scenes[0]

    def pair_of(self, random: Generator, scene: Tensor, window: int) -> tuple[Tensor, ...]:
        kernel = self._kernel(random, window)
        blurred, sharp = _expose(random, scene, torch.from_numpy(kernel)[None], self.camera)
        given = spoil_kernel(random, kernel) if random.random() < self.camera.spoilt else kernel
        return blurred, sharp, torch.from_numpy(kernel)[None], torch.from_numpy(given)[None]
