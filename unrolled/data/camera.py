"""A simulated camera: it blurs light, adds noise, clips, bends, sharpens and compresses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.data import lighting
from unrolled.data.dice import Dice
from unrolled.data.jpeg import through_jpeg
from unrolled.ops.fourier import blur, shape_of
from unrolled.ops.images import luminance
from unrolled.physics.sensor import CAMERA_GAMMA, Sensor

Optics = Callable[[Tensor], tuple[Tensor, Tensor]]
"""From a scene's light to what reaches the sensor, and to what should have."""


class Exposure(NamedTuple):
    blurred: Tensor
    sharp: Tensor
    """Through the same tone curve. Values above one are light beyond white, as in ``Sensor``."""
    gamma: Tensor
    """What a solver may be told: one, or the usual camera's."""


def softened(pictures: Tensor, width: Tensor) -> Tensor:
    """A Gaussian blur of up to about 1.3 pixels, with a width for each picture."""
    taps = (-((torch.arange(-3, 4, device=width.device) / width.clamp(min=0.05)) ** 2) / 2).exp()
    taps = (taps / taps.sum(-1, keepdim=True)).repeat_interleave(pictures.shape[1], dim=0)
    planes = functional.pad(pictures, (3, 3, 3, 3), "replicate").flatten(0, 1)[None]
    for weight in (taps, taps.mT):
        planes = functional.conv2d(planes, weight, groups=len(taps))
    return planes.view_as(pictures)


@dataclass(frozen=True)
class RealCamera:
    """See configs/data/camera.yaml. But for the ranges, each number is a share of the pairs."""

    families: Sequence[str] = ("inertial", "spline", "tremor")
    extent: Sequence[float] = (0.2, 0.95)
    noise: Sequence[float] = (0.002, 0.025)
    slight: float = 0.04
    spoilt: float = 0.65
    drift: float = 0.3
    soft: float = 0.35
    grey: float = 0.2
    night: float = 0.3
    overexposed: float = 0.15
    highlights: float = 0.25
    lamps: float = 0.25
    hot_pixels: float = 0.06
    tone_curve: float = 0.55
    s_curve: float = 0.6
    shot_noise: float = 0.8
    correlated_noise: float = 0.6
    sharpening: float = 0.4
    jpeg: float = 0.7
    centred: bool = False

    def expose(self, dice: Dice, scenes: Tensor, kernels: Tensor) -> Exposure:
        """``kernels`` has two for each scene: those at opposite sides of the crop."""

        def optics(light: Tensor) -> tuple[Tensor, Tensor]:
            first, second = (blur(light, kernel) for kernel in kernels.split(1, dim=1))
            (height, width), start = shape_of(first), (kernels.shape[-1] - 1) // 2
            ramp = torch.linspace(0, 1, width, device=light.device)
            down = torch.linspace(0, 1, height, device=light.device)[:, None]
            blurred = torch.lerp(first, second, torch.lerp(ramp, down, dice.uniform(0, 1).round()))
            return blurred, light[..., start : start + height, start : start + width]

        return self.expose_through(dice, scenes, optics)

    def expose_through(self, dice: Dice, scenes: Tensor, optics: Optics) -> Exposure:
        curved, grey = dice.chance(self.tone_curve), dice.chance(self.grey)
        gamma = torch.where(curved, dice.uniform(1.8, 2.5), 1.0)
        sensor = Sensor(gamma)
        black = sensor.to_light(scenes.new_zeros(1))
        light = self._light(dice, scenes, (sensor.to_light(scenes) - black) / (1 - black), gamma)
        light = torch.where(grey, luminance(light), light) * (1 - black) + black

        stored, sharp = map(sensor.to_values, optics(light))
        stored = (stored + self._noise(dice, stored, curved, grey)).clamp(0, 1)

        bend = dice.uniform(0, 0.6) * (curved & dice.chance(self.s_curve))
        amount = dice.uniform(0.2, 1) * (curved & dice.chance(self.sharpening))
        radius = dice.uniform(0.6, 1.2)

        def finished(values: Tensor) -> Tensor:
            values = torch.lerp(values, values.square() * (3 - 2 * values), bend)
            return (values + amount * (values - softened(values, radius))).clamp(0, 1)

        sharp = torch.where(sharp > 1, sharp, finished(sharp.clamp(0, 1)))
        stored = finished(stored)
        # A linear picture is seldom compressed.
        compressed = dice.uniform(0, 1) < self.jpeg * torch.where(curved, 1.0, 0.1)
        stored = torch.where(compressed, through_jpeg(stored, dice.uniform(72, 98)), stored)
        struck = dice.evenly(*stored.shape) < dice.log_uniform(1e-4, 8e-3)
        struck = struck & dice.chance(self.hot_pixels) & ~grey
        stored = torch.where(struck, dice.evenly(*stored.shape), stored)
        told = torch.where(curved, CAMERA_GAMMA, 1.0)
        return Exposure((stored.clamp(0, 1) * 255).round() / 255, sharp, told)

    def _light(self, dice: Dice, scenes: Tensor, light: Tensor, gamma: Tensor) -> Tensor:
        night = dice.chance(self.night)
        light = torch.where(night, lighting.at_night(dice, light, gamma), light)
        light = torch.where(dice.chance(self.overexposed), light * dice.uniform(1.2, 3), light)
        # Lights are three times as common by night as by day.
        odds = torch.where(night, 3.0, 1.0) / (1 + 2 * self.night)
        lifted = lighting.with_highlights(dice, light, scenes)
        light = torch.where(dice.uniform(0, 1) < self.highlights * odds, lifted, light)
        lit = lighting.with_lamps(dice, light)
        light = torch.where(dice.uniform(0, 1) < self.lamps * odds, lit, light)
        return softened(light, dice.uniform(0.3, 0.85) * dice.chance(self.soft))

    def _noise(self, dice: Dice, stored: Tensor, curved: Tensor, grey: Tensor) -> Tensor:
        """In stored values. Shot noise grows with the light; the tone curve lifts the shadows'."""
        noise = dice.normal(*stored.shape)
        correlated = curved & dice.chance(self.correlated_noise)
        shared = torch.where(grey, 1.0, dice.uniform(0, 1) * correlated)
        noise = torch.lerp(noise, noise.mean(1, keepdim=True), shared)
        noise = softened(noise, dice.uniform(0.4, 1.0) * correlated)
        noise = noise / noise.std((1, 2, 3), keepdim=True) * torch.where(correlated, 0.7, 1.0)
        level = stored.clamp(0, 1) + 0.15
        slope = torch.where(curved, dice.uniform(-0.6, 0.2), dice.uniform(-0.5, 0.5).relu())
        shape = (level / 0.55) ** (slope * dice.chance(self.shot_noise))
        return noise * shape * dice.log_uniform(self.noise[0], self.noise[1])
