"""The ``camera`` deconvolution: in colour, in light, and aware of clipping."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from unrolled.core import Schedule, Tick, as_schedule, pyramid
from unrolled.core.level import Grain, Level
from unrolled.core.numbers import release
from unrolled.networks.colour_network import ColourNetwork
from unrolled.non_blind.restoring import ModelAware
from unrolled.ops.borders import extend, pad_to
from unrolled.ops.differences import gradient
from unrolled.ops.images import filled, luminance
from unrolled.physics.blur import Blur, as_blur, window_of
from unrolled.physics.forward_model import ForwardModel
from unrolled.physics.sensor import Sensor, bounded, clipped, shortfall, without_spikes


class Recording(NamedTuple):
    """What the camera stored, in the forms that each round needs."""

    level: Level
    values: Tensor
    light: Tensor
    clipped: Tensor


class Estimate(NamedTuple):
    image: Tensor
    """On the canvas. Values above one stand for light beyond white."""
    trust: Tensor | float = 1.0
    memory: Tensor | None = None


class _Proposals(NamedTuple):
    plain: Tensor
    """The picture with no network's help, on the canvas."""
    misfit: Tensor
    detail: Tensor
    colour: Tensor
    in_light: Tensor
    ratio: Tensor

    def gated(self) -> list[tuple[Tensor, float]]:
        """Each update, and the most of it that a gate may add."""
        return [(self.detail, 1.5), (self.colour, 1.5), (self.in_light, 1.5), (self.ratio, 4.0)]

    def planes(self, recording: Recording) -> list[Tensor]:
        """What the network is shown."""
        gain, inside = 8 / recording.level.contrast, recording.level.crop(self.plain)
        return [
            gradient(inside[:, :, None]).flatten(1, 2) * gain,
            (inside - recording.values) * (gain / 2),
            self.colour * gain,
            self.detail * gain,
            *(luminance(plane) * (2 * gain) for plane in (self.in_light, self.ratio)),
            self.misfit * (2 * gain),
            2 * inside - 1,
            luminance(recording.clipped),
        ]


class CameraStep(nn.Module):
    """One round. With r the residual times the trust map, four updates are proposed:

        detail    argmin |k * u - luminance r|^2 + rho_detail |D u|^2
        colour    argmin |k * u - r|^2 + rho_colour |D u|^2
        light     the same in linear light, with rho_light
        ratio     a Richardson-Lucy step, which cannot ring

        rho = penalty (sigma^2 + model_error^2) / 0.01^2,    |D u|^2 = |grad u|^2 + anchor |u|^2

    A network gates each of them at each pixel, adds a correction, and gives the next trust map.
    """

    def __init__(
        self,
        detail_penalty: Schedule | float,
        colour_penalty: Schedule | float,
        light_penalty: Schedule | float,
        model_error: Schedule | float,
        anchor: Schedule | float,
        strength: Schedule | float,
        width: int = 32,
    ) -> None:
        super().__init__()
        self.detail_penalty = as_schedule(detail_penalty)
        self.colour_penalty = as_schedule(colour_penalty)
        self.light_penalty = as_schedule(light_penalty)
        self.model_error, self.anchor = as_schedule(model_error), as_schedule(anchor)
        self.strength, self.width = as_schedule(strength), width
        self.network = ColourNetwork(inputs=20, conditions=4, outputs=8, width=width)

    def _proposals(
        self, estimate: Estimate, recording: Recording, model: ForwardModel, at: Tick
    ) -> _Proposals:
        level, sensor, image = recording.level, model.sensor, estimate.image
        noise = level.noise / level.contrast
        roughness = (model.gradient_power + self.anchor.on(level, at)) * 1e4
        roughness = roughness * (noise.square() + self.model_error.on(level, at).square())

        light = sensor.to_light(image)
        blurred = bounded(model.blur(light), 1e-4, 1e5)
        residual = shortfall(recording.values, sensor.to_values(blurred), recording.clipped)
        misfit, residual = luminance(residual), residual * estimate.trust
        lacking = shortfall(recording.light, blurred, recording.clipped) * estimate.trust

        colour = model.invert(residual, self.colour_penalty.on(level, at) * roughness)
        detail = model.invert(luminance(residual), self.detail_penalty.on(level, at) * roughness)
        detail = detail - luminance(colour)
        plain = image + colour + detail
        change = level.crop(model.invert(lacking, self.light_penalty.on(level, at) * roughness))
        colour, detail, light, image = map(level.crop, (colour, detail, light, image))
        # Bounded below, since an overshoot into the dark would be black.
        in_light = sensor.to_values(0.2 * light + change.add(light, alpha=0.8).relu()) - image
        ratio = level.crop(model.adjoint(bounded(lacking / blurred, -1, 3)))
        ratio = ratio * (bounded(image, 0, 1) + 0.03)
        return _Proposals(plain, misfit, detail, colour, in_light - colour, ratio)

    def _conditions(self, level: Level, sensor: Sensor, at: Tick) -> Tensor:
        noise = level.noise / level.contrast
        known = (
            (noise / 0.005).log() / 2,
            level.contrast.log(),
            torch.zeros_like(noise) + sensor.gamma - 1.6,
            self.strength.on(level, at).log(),
        )
        return torch.cat([value.expand_as(noise) for value in known], dim=1).flatten(1)

    def forward(
        self, estimate: Estimate, recording: Recording, model: ForwardModel, at: Tick
    ) -> Estimate:
        level, proposed = recording.level, self._proposals(estimate, recording, model, at)
        entered = self.network.entered(proposed.planes(recording))
        conditions = self._conditions(level, model.sensor, at)
        outputs, memory = self.network(entered, conditions, estimate.memory)

        correction, gates, trust = level.crop(outputs).to(proposed.plain.dtype).split((3, 4, 1), 1)
        gates = 2 * (gates / 2).sigmoid() - 1  # tanh(gates / 4), which is slower.
        update = correction * (level.contrast / 20)
        for gate, (proposal, reach) in zip(gates.split(1, 1), proposed.gated(), strict=True):
            update = torch.addcmul(update, gate, proposal, value=reach)
        image = proposed.plain + pad_to(update, level.canvas)
        return Estimate(image, 1.2 * (trust + 1.6).sigmoid(), memory)


class CameraDeconvolver(ModelAware):
    """Runs a ``CameraStep`` for ``iterations`` rounds. Grey is restored as a colour picture."""

    def __init__(self, step: nn.Module, iterations: int, learn: Sequence[str] = ()) -> None:
        super().__init__()
        self.step, self.iterations = step, iterations
        release(self, learn)

    def forward(
        self,
        blurred: Tensor,
        kernel: Blur | Tensor,
        sample: Tensor | Grain | None = None,
        gamma: Tensor | float = 1.0,
        ignored: Tensor | None = None,
    ) -> Tensor:
        """Noise and contrast are measured on ``sample`` if it is given."""
        sample, blur = blurred if sample is None else sample, as_blur(kernel)
        if blurred.ndim == 4 and (count := blurred.shape[1]) != 3:
            samples = [sample] * count if isinstance(sample, Grain) else sample.split(1, dim=1)
            channels = zip(blurred.split(1, dim=1), samples, strict=True)
            planes = [self(c.expand(-1, 3, -1, -1), blur, s, gamma, ignored) for c, s in channels]
            return torch.cat([luminance(plane) for plane in planes], dim=1)
        grey = sample if isinstance(sample, Grain) or blurred.ndim != 4 else luminance(sample)
        level = pyramid.full_level(blurred, window_of(blur), grey)
        model = ForwardModel(blur, Sensor(gamma), level.shape)
        values = filled(without_spikes(blurred, level.noise, blur.sharpest()), ignored)
        observed = 1.0 if ignored is None else 1 - ignored
        recording = Recording(level, values, model.sensor.to_light(values), clipped(values))
        estimate = Estimate(extend(values, level.canvas))
        for iteration in range(self.iterations):
            estimate = estimate._replace(trust=estimate.trust * observed)
            estimate = self.step(estimate, recording, model, Tick(0, iteration))
        return level.crop(estimate.image).contiguous()
