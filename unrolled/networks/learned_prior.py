"""A deconvolution in frequency, followed by a network that cleans it."""

import torch
from torch import Tensor, nn

from unrolled.core.level import Level
from unrolled.core.schedules import Schedule, Tick, as_schedule
from unrolled.core.state import State, fit_image_near
from unrolled.networks.layers import stack_planes
from unrolled.networks.stage_networks import ImageNetwork
from unrolled.ops.borders import pad_to
from unrolled.ops.differences import gradient


class LearnedPrior(nn.Module):
    """One round of half-quadratic splitting, with a network for the proximal map.

        z = argmin |k * z - y|^2 + rho (|grad (z - x)|^2 + anchor |z - x|^2),   x <- z + net(z)
        rho = penalty (sigma^2 + model_error^2) / 0.01^2

    sigma is the noise over the contrast, so one set of weights serves any exposure.
    ``strength`` tells the shared network which stage is calling it.
    """

    def __init__(
        self,
        penalty: Schedule | float,
        model_error: Schedule | float,
        anchor: Schedule | float,
        strength: Schedule | float,
        width: int = 32,
        extra_outputs: int = 0,
    ) -> None:
        super().__init__()
        self.penalty, self.model_error = as_schedule(penalty), as_schedule(model_error)
        self.anchor, self.strength = as_schedule(anchor), as_schedule(strength)
        self.width, self.extra_outputs = width, extra_outputs
        self.network = ImageNetwork(inputs=8, outputs=1 + extra_outputs, width=width)

    def forward(self, state: State, level: Level, at: Tick) -> tuple[Tensor, Tensor]:
        """The new image, on the canvas, and the network's further outputs, on the picture."""
        noise = level.noise / level.contrast
        penalty = (
            self.penalty.on(level, at)
            * (noise.square() + self.model_error.on(level, at).square())
            * 1e4
        )
        image = fit_image_near(
            state, level, penalty * (level.gradient_power + self.anchor.on(level, at))
        )
        gain, inside = 10 / level.contrast, level.crop(image)
        planes = stack_planes(
            level.crop(gradient(image)) * gain,
            (inside - level.crop(state.image)) * gain,
            (inside - level.picture) * (gain / 2),
            inside - 0.5,
            level.clipped,
            (noise / 0.005).log() / 2,
            self.strength.on(level, at).log(),
        )
        outputs = self.network(planes)
        cleaned = torch.addcmul(image, pad_to(outputs[:, :1], level.canvas), level.contrast / 20)
        return cleaned, outputs[:, 1:]
