"""The blurs of a whole frame, each of which may vary across it."""

import math
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from unrolled.data.shake import dwell_times, path_kernel, shake_path
from unrolled.data.shots.drawing import log_uniform
from unrolled.ops.fourier import Shape, blur, shape_of
from unrolled.physics.blur import Blur, Kernel
from unrolled.physics.field import KernelField
from unrolled.physics.lens import discs, lens_window

_CELL = 80
_EVERY = 3  # Of the path's samples.


class Smear(NamedTuple):
    kernels: Tensor
    """Grid rows × grid columns × window."""
    sizes: Tensor
    """For each cell, the span of the shake or the diameter of the lens's disc."""
    is_lens: bool = False

    def __call__(self, light: Tensor) -> Tensor:
        reach = self.kernels.shape[-1] // 2
        if not reach:
            return light
        padded = functional.pad(light, (reach,) * 4, "replicate")
        if self.sizes.numel() == 1:
            return blur(padded, self.kernels)
        blurred = KernelField(self.kernels, shape_of(padded)).blur(padded)
        return blurred[..., reach:-reach, reach:-reach]

    def within(self, shape: Shape, margin: int) -> Blur:
        """For what is left of a picture of this shape, once a margin is cut off."""
        if self.sizes.numel() == 1:
            return Kernel(self.kernels)
        reach = self.kernels.shape[-1] // 2
        padded = (shape[0] + 2 * reach, shape[1] + 2 * reach)
        return KernelField(self.kernels, padded, (reach + margin,) * 2)

    def size_map(self, shape: Shape) -> Tensor:
        return functional.interpolate(self.sizes[None, None], shape, mode="bilinear")


NONE = Smear(torch.ones(1, 1, 1, 1), torch.zeros(1, 1))


def _places(shape: Shape, varies: bool) -> np.ndarray:
    """The cells' centres, from the frame's, in half diagonals."""
    counts = [min(10, max(4, size // _CELL)) if varies else 1 for size in shape]
    axes = [(2 * np.arange(n) + 1 - n) / n * size for n, size in zip(counts, shape, strict=True)]
    return np.stack(np.meshgrid(*axes, indexing="ij"), -1) / math.hypot(*shape)


def _with_pauses(random: Generator, dwell: np.ndarray) -> np.ndarray:
    """A hand that rests for a part of the exposure leaves sharp edges, and ghosts beside them."""
    paused = dwell / dwell.sum()
    for at in random.choice([0, -1, *random.integers(len(dwell), size=2)], random.integers(1, 3)):
        paused[at] += log_uniform(random, 0.15, 0.9)
    return paused


def _with_jolts(random: Generator, dwell: np.ndarray) -> np.ndarray:
    jolted = dwell / dwell.sum() * log_uniform(random, 0.02, 0.3)
    rest, *stops = random.integers(len(dwell), size=random.integers(2, 7))
    jolted[rest] += 1
    for at in stops:
        jolted[at] += log_uniform(random, 0.04, 0.3)
    return jolted


def shake(random: Generator, shape: Shape, extent: float, varies: bool, manner: str = "") -> Smear:
    """If it varies, the camera rolls; and there may be parallax and a rolling shutter.

    A "twist" is a roll alone, about a point that stays sharp. In a "jolt" the camera rests for
    most of the exposure, and stops briefly elsewhere, which leaves far ghosts of a sharp picture.
    """
    family = str(random.choice(["inertial", "spline", "tremor"]))
    path, dwell = shake_path(random, extent, family)[::_EVERY], dwell_times(random)[::_EVERY]
    time = np.linspace(-1, 1, len(path))
    if manner == "jolt":
        dwell = _with_jolts(random, dwell)
    elif random.random() < 0.15:  # A steady pan, or a thing that passes.
        angle, dwell = random.choice([0, np.pi / 2, *random.uniform(0, np.pi, 3)]), dwell**0
        path = time[:, None] * extent / 2 * np.array([np.sin(angle), np.cos(angle)])
    elif random.random() < 0.25:
        dwell = _with_pauses(random, dwell)
    places = _places(shape, varies)[:, :, None]
    roll = shake_path(random, extent * log_uniform(random, 0.15, 1.3), family)[::_EVERY, :1]
    nearness = (places @ random.normal(size=2) * 0.35 * (random.random() < 0.4))[..., None]
    paths = path * np.exp(nearness.clip(-0.7, 0.5)) + roll * places[..., ::-1] * [1, -1]
    if manner == "twist":
        turn = path[:, [np.ptp(path, axis=0).argmax()]]
        paths = turn * (places - random.normal(size=2) * 0.25)[..., ::-1] * [1, -1]
    delay = places[..., 0] * random.uniform(0, 0.4) * (varies and random.random() < 0.25)
    weights = dwell * (np.abs(time - delay) <= 1 - np.abs(delay).max()) + 1e-9
    lens = random.uniform(0.1, 0.6) if random.random() < 0.75 else random.uniform(0.6, 1.5)
    if random.random() < 0.35:  # In a picture that was reduced afterwards, a path is razor thin.
        paths, lens = (paths + paths.round()) / 2, 0.1
    paths -= ((paths * weights[..., None]).sum(2) / weights.sum(2)[..., None])[:, :, None]
    window = 2 * math.ceil(np.abs(paths).max() + 2 * lens) + 3
    cells = zip(paths.reshape(-1, len(path), 2), weights.reshape(-1, len(path)), strict=True)
    kernels = torch.from_numpy(np.stack([path_kernel(*cell, window, lens) for cell in cells]))
    sizes = torch.from_numpy(np.ptp(paths, axis=2).max(-1)).float()
    return Smear(kernels.view(*sizes.shape, window, window), sizes)


def defocus(random: Generator, shape: Shape, radius: float, varies: bool) -> Smear:
    """If it varies, the scene is a slanted plane."""
    slant = _places(shape, varies) @ random.normal(size=2) * max(shape) / 1400
    radii = torch.from_numpy(radius * np.exp(slant.clip(-0.6, 0.5))).float()
    softness = 0.5 + radius * random.uniform(0, 0.55) ** 2 * (random.random() < 0.6)
    window = lens_window(1.25 * float(radii.max()), softness)
    kernels = discs(
        radii,
        window,
        softness,
        rim=random.uniform(-0.6, 1.5) * (random.random() < 0.5),
        blades=int(random.choice([0, 0, 0, 5, 6, 7, 9])),
        angle=random.uniform(0, np.pi),
        squeeze=1 + random.uniform(0, 0.3) * (random.random() < 0.35),
    )
    return Smear(kernels.view(*radii.shape, window, window), 2 * radii, is_lens=True)
