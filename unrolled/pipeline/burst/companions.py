"""Each other frame's place, exposure and blur, measured against the restored reference."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unrolled.core import KernelProblem, Level, State, pyramid
from unrolled.core.level import Grain
from unrolled.ops import kernels
from unrolled.ops.borders import extend
from unrolled.ops.differences import gradient
from unrolled.ops.images import CLIPPED, dilated, estimate_noise, luminance
from unrolled.physics.forward_model import reblurred
from unrolled.physics.sensor import Sensor
from unrolled.pipeline.burst.registering import at_scale, improved, proxy_reduction, warped
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.kernel_shapes import span, without_haze
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.wishes import Region

_SPARSITY = 0.5  # Of the noise in a kernel's value.
_DEEPEST = 0.005  # In light. Below it, noise that was clipped at black biases the means.
_DAMPING = 0.2  # Against the edges' energy, so that a bare part keeps the kernel that it had.


def fitted(level: Level, image: Tensor, start: Tensor, steps: int) -> Tensor:
    """The kernels that blur ``image`` into each picture of ``level``."""
    image = extend(image, level.canvas).expand(len(start), -1, -1, -1)
    state = State.start(level, start).replace(image=image, edges=gradient(image)).refilled(level)
    # Plain gradients would stress the finest detail, where the noise is.
    problem = KernelProblem.build(state, level, (1 + level.gradient_power).reciprocal())
    damping = _DAMPING * level.contrast.square() / problem.energy
    pull = damping * start - _SPARSITY * level.noise / problem.energy.sqrt()
    return kernels.project(problem.solve_positive(start, damping, steps, pull))


@dataclass(frozen=True)
class Companion:
    frame: Frame
    matrix: np.ndarray
    """From the reference's pixels to its own."""
    sensor: Sensor
    gain: Tensor | float = 1.0
    offset: Tensor | float = 0.0
    """In light, for each channel."""
    kernel: Tensor = torch.ones(1, 1, 1, 1)
    noise: Tensor = torch.zeros(1, 1, 1, 1)
    """In light, at the reference's exposure."""

    def light(self, box: Region) -> tuple[Tensor, Tensor]:
        """As the reference would have recorded it; and one where it tells nothing."""
        picture, missing = warped(self.frame, self.matrix, box)
        is_clipped = (picture.amax(1, keepdim=True) >= CLIPPED).to(missing)
        return self.sensor.linearised(picture) * self.gain + self.offset, missing.maximum(
            is_clipped
        )

    def exposed_like(self, light: Tensor, box: Region, kernel: Tensor | None = None) -> "Companion":
        """By broad means; what moved counts for little. With the reference's ``kernel``, each of
        the two is given the other's blur, since a longer shake would pass for less contrast."""
        own, unusable = replace(self, gain=1.0, offset=0.0).light(box)
        unusable = unusable.maximum((light.amax(1, keepdim=True) >= CLIPPED).to(unusable))
        if kernel is not None:
            own, light = reblurred(own, kernel, 1.0), reblurred(light, self.kernel, 1.0)
            reach = math.ceil(max(span(kernel), span(self.kernel)) / 2)
            # Beyond the box, nothing is known either.
            unusable = dilated(functional.pad(unusable, (1,) * 4, value=1), reach)[..., 1:-1, 1:-1]
        own, light, usable = (
            functional.avg_pool2d(p, 16, ceil_mode=True) for p in (own, light, 1 - unusable)
        )
        # The tone curve magnifies an error in the shadows.
        slope = light.clamp(min=_DEEPEST) ** (1 / self.sensor.gamma - 1)
        weights = usable = ((usable > 0.97) + 1e-4) * slope.square()
        for _ in range(4):
            weights = weights / kernels.total(weights)
            ours, theirs = kernels.total(weights * own), kernels.total(weights * light)
            # A plain part tells only the ratio of the means.
            prior = (0.03 * ours).square() + 1e-12
            gain = kernels.total(weights * (own - ours) * (light - theirs)) + prior * theirs / (
                ours + 1e-6
            )
            gain = gain / (kernels.total(weights * (own - ours).square()) + prior)
            misses = (slope * (light - theirs - gain * (own - ours))).abs().mean(1, keepdim=True)
            weights = usable / (1 + (misses / (3 * misses.median() + 1e-5)).square()).square()
        return replace(self, gain=gain, offset=theirs - gain * ours)

    def measured_on(self, sharp: Tensor, box: Region, window: int, grain: Grain) -> "Companion":
        """``sharp`` is the reference's light in ``box``, restored."""
        light, unusable = self.light(box)
        level = pyramid.full_level(light, (window, window), ignored=unusable)
        start = kernels.project(kernels.pad_window(self.kernel.to(light), (window, window)))
        kernel = without_haze(
            fitted(replace(level, contrast=grain.contrast), luminance(sharp), start, 120)
        )
        # The frame takes over the kernel's shift, so that the window need hold only its path.
        first, last = kernels.bounds(kernel, tail=0.02)
        down, right = (middle := ((first + last) / 2).trunc())[0].tolist()
        matrix = self.matrix @ np.array([[1, 0, right], [0, 1, down], [0, 0, 1]])
        kernel = kernels.resample(kernel, (window, window), (1, 1), middle)
        # Before it is warped, which would smooth the noise where that is measured.
        noise = estimate_noise(
            luminance(self.sensor.linearised(View(self.frame).part(box).picture))
        )
        return replace(
            self, matrix=matrix, kernel=kernel, noise=noise * torch.as_tensor(self.gain).mean()
        )

    def placed_on(self, sharp: Frame, own: np.ndarray) -> "Companion":
        """Closely: ``sharp`` is a proxy of the restored reference, which is given this blur."""
        factor = proxy_reduction(self.frame)
        kernel = kernels.reduce(self.kernel, factor)
        alike = (
            luminance(reblurred(sharp.read(), kernel, self.sensor.gamma))[0, 0]
            .float()
            .cpu()
            .numpy()
        )
        matrix = at_scale(self.matrix, 1 / factor, (1 / factor - 1) / 2)
        motion = cv2.MOTION_HOMOGRAPHY if min(own.shape) > 400 else cv2.MOTION_AFFINE
        matrix = improved(alike, own, matrix, motion)
        return replace(self, matrix=at_scale(matrix, factor, (factor - 1) / 2))
