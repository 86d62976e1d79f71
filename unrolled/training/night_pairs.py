"""Pairs as ``deblur`` shows them to ``night``: with a light trail, and with the lamps marked."""

from dataclasses import dataclass

import torch
from numpy.random import Generator

from unrolled.data.assorted import AssortedCamera, AssortedPairs
from unrolled.data.pairs import Pairs
from unrolled.ops.fourier import shape_of
from unrolled.physics.sensor import Sensor
from unrolled.pipeline.scene.trails import find_trail, lamps


def hinted(pairs: Pairs) -> Pairs:
    hints = [find_trail(one[None], shape_of(pairs.kernel)) for one in pairs.blurred]
    return pairs._replace(hint=torch.cat(hints), ignored=lamps(pairs.blurred))


@dataclass(frozen=True)
class NightCamera(AssortedCamera):
    in_light: float = 0.3
    """The share of the pairs whose tone curve is undone, as it is to refine a kernel."""


class NightPairs(AssortedPairs):
    camera: NightCamera

    def batch(self, random: Generator, window: int, side: int, count: int) -> Pairs:
        pairs = hinted(super().batch(random, window, side, count))
        assert pairs.gamma is not None
        is_undone = torch.from_numpy(random.random(pairs.gamma.shape) < self.camera.in_light)
        undone = torch.where(is_undone.to(pairs.gamma.device), pairs.gamma, 1.0)
        blurred, sharp = (
            torch.where(undone > 1, Sensor(undone).linearised(values), values)
            for values in (pairs.blurred, pairs.sharp)
        )
        return pairs._replace(blurred=blurred, sharp=sharp, gamma=pairs.gamma / undone)
