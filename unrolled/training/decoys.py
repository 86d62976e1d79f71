"""Blurs that are nearly right, or wrong in a known way, to set before the judge.

They cost no solve, so the judge can see many more photographs, and rare mistakes often.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.camera import softened
from unrolled.data.shots import smears
from unrolled.data.shots.drawing import log_uniform, shading
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import full_precision
from unrolled.physics.blur import Blur, Kernel, stack_of
from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.registration import trimmed
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene


def _thicker(random: Generator, stack: Tensor) -> Tensor:
    return softened(stack, stack.new_full((len(stack), 1, 1, 1), random.uniform(0.35, 1.3)))


def _thinner(random: Generator, stack: Tensor) -> Tensor:
    return stack ** random.uniform(1.2, 2.5)


def _uneven(random: Generator, stack: Tensor) -> Tensor:
    light = shading(random, shape_of(stack), int(random.integers(4, 16)))
    return stack * (light * random.uniform(0.15, 1)).exp()


def _stretched(random: Generator, stack: Tensor) -> Tensor:
    down, right = np.exp(random.normal(size=2) * random.uniform(0.03, 0.3)).tolist()
    return kernels.resample(stack, shape_of(stack), (down, right), stack.new_zeros(len(stack), 2))


def _spiked(random: Generator, stack: Tensor) -> Tensor:
    spike = _thicker(random, kernels.identity(shape_of(stack), stack))
    return torch.lerp(stack, spike, log_uniform(random, 0.03, 0.6))


def _half_turned(random: Generator, stack: Tensor) -> Tensor:
    return torch.lerp(stack, stack.flip(2, 3), log_uniform(random, 0.1, 1))


def _with_a_stranger(random: Generator, stack: Tensor) -> Tensor:
    extent = log_uniform(random, 3, max(4, stack.shape[-1] / 2))
    other = kernels.pad_window(smears.shake(random, (1, 1), extent, False).kernels, shape_of(stack))
    return torch.lerp(stack, other, log_uniform(random, 0.15, 1))


def _hazy(random: Generator, stack: Tensor) -> Tensor:
    """Far specks, or a cloud. Undoing either raises the contrast, which can pass for a gain."""
    side = odd(stack.shape[-1] * random.uniform(0.3, 1))
    if random.random() < 0.6:
        haze, count = stack.new_zeros(1, 1, side, side), int(random.integers(1, 9))
        rows, columns = random.integers(side, size=(2, count))
        haze[0, 0, rows, columns] = torch.from_numpy(random.exponential(size=count)).to(haze)
        haze = _thicker(random, haze)
    else:
        haze = shading(random, (side, side), int(random.integers(3, 24))) - random.uniform(0, 1.5)
    haze = kernels.pad_window(kernels.project(haze), shape_of(stack))
    return torch.lerp(stack, haze, log_uniform(random, 0.06, 0.55))


def swollen(random: Generator, stack: Tensor) -> Tensor:
    """As the clipped trail of a lamp shows it. Undoing that erases the smaller lamps."""
    for _ in range(random.integers(1, 7)):
        stack = _thicker(random, stack)
    return stack.minimum(kernels.peak(stack) * log_uniform(random, 0.1, 1))


MISTAKES: dict[Callable[[Generator, Tensor], Tensor], float] = {
    _thicker: 0.14,
    _thinner: 0.1,
    _uneven: 0.14,
    _stretched: 0.12,
    _spiked: 0.07,
    _half_turned: 0.07,
    _with_a_stranger: 0.1,
    _hazy: 0.26,
}


def mistaken(random: Generator, blur: Blur, window: int, has_lamps: bool = False) -> Blur:
    """With a few mistakes, in at most this window."""
    stack = stack_of(blur)
    if blur.varies:  # Each cell's transform grows with the window.
        window = min(window, stack.shape[-1] + 8 | 1)
    is_sharp = stack.shape[-1] == 1
    stack = kernels.project(kernels.pad_window(stack, (window, window)))
    count = random.choice(3, p=(0.12, 0.55, 0.33))
    ways = [
        list(MISTAKES)[at] for at in random.choice(len(MISTAKES), count, p=[*MISTAKES.values()])
    ]
    if is_sharp:  # What a solver makes of a sharp picture.
        ways = [_thicker, *ways, _hazy if random.random() < 0.6 else _with_a_stranger]
    if has_lamps and random.random() < 0.4:
        ways = [swollen, *ways[1:]]
    with full_precision(stack):  # Proposers are asked with the networks' rounding on.
        for way in ways:
            stack = kernels.project(way(random, stack))
    return blur.with_stack(trimmed(stack))


def _at_work(truth: Blur, scene: Scene) -> Blur:
    factor, (rows, columns) = scene.scale.reduction, scene.box
    small = truth.with_stack(kernels.reduce(stack_of(truth), factor))
    return small.cropped(rows.start, columns.start, factor)


def decoys(
    random: Generator, truths: Sequence[Blur], count: int, scene: Scene, standing: Standing
) -> Iterator[Candidate]:
    """A proposer, once it has its first three arguments. They grow from a truth or the leader."""
    blur = _at_work(truths[int(random.integers(len(truths)))], scene)
    if standing.tried and random.random() < 0.6:
        blur = standing.leader.blur
    spares = scene.spared is scene.cleaned or random.random() < 0.6
    while count > 0:
        base = Kernel(blur.centre()[None, None]) if random.random() < 0.35 else blur
        wrong = mistaken(random, base, largest_window(scene.work.shape), scene.work.has_lamps)
        # Some come under both curves, so that the judge learns when to doubt the tone reader.
        for gamma in (1.0, CAMERA_GAMMA) if count > 1 and random.random() < 0.5 else (None,):
            yield Candidate("decoy", wrong, gamma, scene.tools.solver, spares=spares)
            count -= 1
