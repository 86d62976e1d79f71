"""One tile from all the frames: their kernels there, their fusion, and its restoration."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.core import Level, pyramid
from unrolled.core.burst_solver import BurstSolver
from unrolled.core.level import Grain
from unrolled.non_blind.restoring import restore_with
from unrolled.ops import kernels
from unrolled.ops.borders import extend, pad_to, taper
from unrolled.ops.fourier import transfer
from unrolled.ops.images import CLIPPED, LEAST_NOISE, dilated, local_mean, luminance, resize
from unrolled.ops.precision import quick_networks
from unrolled.physics.blur import Kernel
from unrolled.physics.fusion import Fusion
from unrolled.physics.sensor import Sensor
from unrolled.pipeline.burst.companions import Companion, fitted
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.render.restoration import Attempt, Restoration
from unrolled.pipeline.wishes import Region

_SPOT = 9  # The side of the squares in which two frames are compared.
_TOLERANCE = 0.025  # And more where there are edges.
_KERNEL_ERROR = 0.04  # Of the light's range within a kernel's reach.
_SHADOW = 0.05  # Of the brightest light nearby.
_LEAST_WEIGHT = 0.15
_FAILURE, _FADE = 2.0, 0.25  # In dB.
_REACH = 32  # The judge's figure for a smaller place is too noisy to call it a failure.


class _Solution(NamedTuple):
    level: Level
    kernels: Tensor
    variances: Tensor
    unusable: Tensor


def _around(values: Tensor) -> Tensor:
    return local_mean(values, _SPOT // 2)


def _disagreement(level: Level, stack: Tensor, sensor: Sensor) -> Tensor:
    """One where a frame shows something else than the first: someone who walked through, say.

    Each of the two is given the other's blur, so no restoration's faults come into it.
    """
    spectra, transfers = torch.fft.rfft2(level.blurred), transfer(stack, level.canvas)
    lights = [
        level.crop(level.invert(p)) for p in (spectra * transfers[:1], spectra[:1] * transfers)
    ]
    theirs, ours = map(sensor.coded, lights)
    variety = (_around(ours.square()) - _around(ours).square()).relu().sqrt()
    is_other = _around(theirs - ours).abs() > _TOLERANCE + 0.5 * variety
    first, reach = _around(level.picture[:1]), max(level.kernel_shape) // 2
    nearby = dilated(first, reach) + dilated(1 - first, reach) - 1
    is_other &= _around(lights[0] - lights[1]).abs() > _KERNEL_ERROR * nearby
    inside = taper(level.shape, (level.kernel_shape[0] // 4 + 1,) * 2, theirs) >= 1
    return dilated((is_other & inside).to(theirs), max(level.kernel_shape) // 4 + _SPOT // 2)


def _completed(
    level: Level, lights: Tensor, sharp: Tensor, transfers: Tensor, holes: Tensor
) -> Tensor:
    """The frames on the canvas. The guess, given each one's blur, fills in what that lacks."""
    canvas = level.canvas
    expected = level.invert(torch.fft.rfft2(extend(sharp, canvas)) * transfers)
    is_seen = pad_to(_around(1 - dilated(holes, _SPOT // 2)), canvas)
    return torch.lerp(expected, pad_to(lights, canvas), is_seen)


def _with_shadows_of(guess: Tensor, light: Tensor, merged: Tensor) -> Tensor:
    """A tone curve magnifies the fusion's faint errors in a shadow beside a highlight."""
    broad = _around(light)
    glare = _SHADOW * dilated(luminance(broad), 2 * _SPOT)
    return merged + _around(guess - merged) * glare / (broad.relu() + glare + 1e-6)


def _unless_failed(merged: Attempt, single: Attempt) -> Attempt:
    """The judge can tell a place or a tile that failed, but not the better of two good ones."""
    lead = local_mean(local_mean(single.gain - merged.gain, (_REACH, 0)), (0, _REACH))
    weight = ((lead.maximum(lead.mean()) - _FAILURE) / _FADE).sigmoid()
    return Attempt(*(torch.lerp(*pair, weight) for pair in zip(merged, single, strict=True)))


class Joining:
    """It stands in for the reference's ``Restoration``, whose result is its first guess."""

    def __init__(
        self, alone: Restoration, others: Sequence[Companion], grain: Grain, solver: BurstSolver
    ) -> None:
        """``grain`` is the reference's, in light."""
        self.alone, self.others, self.grain, self.solver = alone, others, grain, solver
        self.sensor, side = others[0].sensor, others[0].kernel.shape[-1]
        self.window = (side, side)

    def _level(self, lights: Tensor, unusable: Tensor | None) -> Level:
        noise = torch.cat([self.grain.noise, *(other.noise for other in self.others)])
        grain = Grain(noise, self.grain.contrast.expand_as(noise))
        return pyramid.full_level(lights, self.window, grain, unusable)

    def _own_kernel(self, rows: slice, columns: slice) -> Tensor:
        middle = ((part.start + part.stop) / 2 for part in (rows, columns))
        kernel = self.alone.candidate.blur.at(*middle)[None, None]
        return kernels.project(kernels.pad_window(kernel, self.window))

    def _seen(self, part: Frame, box: Region) -> tuple[Tensor, Tensor]:
        """Each frame's light, and one where it tells nothing."""
        own, hidden = part.read(), part.ignored()
        unusable = (own.amax(1, keepdim=True) >= CLIPPED).to(own)
        first = (
            self.sensor.linearised(own),
            unusable if hidden is None else unusable.maximum(hidden),
        )
        lights, masks = zip(first, *(other.light(box) for other in self.others), strict=True)
        return torch.cat(lights), torch.cat(masks)

    def _solved(self, lights: Tensor, unusable: Tensor, sharp: Tensor, own: Tensor) -> _Solution:
        whole, grey = self._level(lights, unusable), luminance(sharp)
        is_known = 1 - dilated(unusable.maximum(unusable[:1]), self.window[0] // 4)

        def refitted(level: Level, start: Tensor) -> tuple[Tensor, Tensor]:
            stack = torch.cat((own, fitted(level, grey, start, 50)[1:]))
            return stack, unusable.maximum(_disagreement(whole, stack, self.sensor) * is_known)

        stack, hidden = refitted(whole, torch.cat([own, *(other.kernel for other in self.others)]))
        stack, hidden = refitted(self._level(lights, hidden), stack)
        # The solver has never seen holes so large, so the guess fills them.
        completed = _completed(whole, lights, sharp, transfer(stack, whole.canvas), hidden)
        level = self._level(whole.crop(completed), None)
        with quick_networks(lights):  # After one pass, the kernels are still improving.
            state, variances = self.solver(level, self.solver(level, stack).state.kernel)
        # A frame that is mostly made up from the guess has little to add to it.
        variances = variances / (1.001 - hidden.mean((2, 3), keepdim=True)).square()
        return _Solution(level, state.kernel, variances, hidden)

    def _fused(
        self, lights: Tensor, sharp: Tensor, found: _Solution
    ) -> tuple[Tensor, Tensor, Tensor]:
        """The one picture, its kernel and its noise."""
        level, transfers = found.level, transfer(found.kernels, found.level.canvas)
        spectra = torch.fft.rfft2(_completed(level, lights, sharp, transfers, found.unusable))
        fusion = Fusion.of(spectra, transfers, found.variances)
        fused, kernel = fusion.as_one(level.canvas, level.shape, self.window)
        return self.sensor.coded(fused).clamp(0, 1), kernel, fusion.noise

    def __call__(self, rows: slice, columns: slice) -> Attempt:
        alone, sensor, part = self.alone, self.sensor, self.alone.frame.cropped(rows, columns)
        first = alone.restored(rows, columns)
        guess = resize(first[0], part.shape)
        sharp = guess if sensor.is_linear else sensor.to_light(guess)
        lights, unusable = self._seen(part, (columns.start, rows.start, *part.shape[::-1]))
        found = self._solved(lights, unusable, sharp, self._own_kernel(rows, columns))
        fused, kernel, noise = self._fused(lights, sharp, found)
        noise = (alone.grain.noise * (noise / self.grain.noise).clamp(max=1)).clamp(min=LEAST_NOISE)
        grain = alone.grain._replace(noise=noise)
        with quick_networks(fused):
            restored = restore_with(
                alone.tools.probe, fused, kernel, grain, sensor.gamma, part.ignored()
            )
        restored = restored if sensor.is_linear else _with_shadows_of(guess, sharp, restored)
        # If the other frames weigh next to nothing, the reference is best as it was restored alone.
        others = 1 - 1 / (found.variances[:1] / found.variances).sum()
        restored = torch.lerp(guess, restored, (others / _LEAST_WEIGHT).clamp(max=1).to(guess))
        merged = alone.attempt(part, restored, part, Kernel(found.kernels[:1]))
        return _unless_failed(merged, alone.attempt(part, *first))
