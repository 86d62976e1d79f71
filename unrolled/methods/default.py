"""The learned solver behind ``default`` and ``fast``. See docs/methods/default.md."""

import torch
from torch import Tensor, nn

from unrolled.core import KernelProblem, Level, Schedule, State, Tick, as_schedule
from unrolled.networks.layers import stack_planes
from unrolled.networks.learned_prior import LearnedPrior
from unrolled.networks.stage_networks import KernelNetwork
from unrolled.ops.borders import pad_to
from unrolled.ops.differences import gradient, squared_length
from unrolled.ops.kernels import project, total


class ImageStep(nn.Module):
    """Deconvolve, clean the result, and shrink its gradients by a threshold for each pixel.

    With h the gradient of the cleaned image and (c, t) two more outputs of the network:

        edges = (h + c) |h|^2 / (|h|^2 + threshold^2 e^t)
    """

    def __init__(self, prior: LearnedPrior, threshold: Schedule | float) -> None:
        super().__init__()
        self.prior = prior
        self.threshold = as_schedule(threshold)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        image, outputs = self.prior(state, level, at)
        correction, doubt = outputs.split((2, 1), dim=1)
        slopes = level.crop(gradient(image))
        strength = squared_length(slopes)
        threshold = (self.threshold.on(level, at) * level.contrast).square() * doubt.clamp(
            -12, 12
        ).exp()
        edges = torch.addcmul(slopes, correction, 0.1 * level.contrast)
        edges = edges * (strength / (strength + threshold))
        return state.replace(image=image, edges=pad_to(edges, level.canvas))


class KernelStep(nn.Module):
    """Fit the kernel to the edges, let a network choose its support, and fit it again.

    Both fits minimise, with W a weight for each frequency and k0 the current kernel,

        |k * edges + texture k0 * (grad x - edges) - grad y|^2_W
        W = (1 + emphasis |grad|^2) / (1 + whitening |K0|^2)

    What the edges leave out reaches y blurred by the kernel. ``texture`` subtracts the part
    of it that is known, and ``whitening`` allows for the spectrum of the rest. The first fit
    adds ``damping |k - k0|^2``; the second adds the network's penalty for each pixel.

    When it is unsure it spreads a haze. Above ``haze_limit``, ``unrolled.estimate_kernel``
    tries a second start.
    """

    def __init__(
        self,
        texture: Schedule | float,
        whitening: Schedule | float,
        emphasis: Schedule | float,
        damping: Schedule | float,
        floor: Schedule | float,
        width: int = 24,
        steps: int = 6,
        haze_limit: float | None = None,
    ) -> None:
        super().__init__()
        self.texture, self.whitening = as_schedule(texture), as_schedule(whitening)
        self.emphasis, self.damping = as_schedule(emphasis), as_schedule(damping)
        self.floor, self.steps = as_schedule(floor), steps
        self.width, self.haze_limit = width, haze_limit
        self.network = KernelNetwork(inputs=6, outputs=2, width=width)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        problem, rough, planes = self.rough_fit(state, level, at)
        openness, correction = self.network(planes).split(1, dim=1)
        kernel = self.second_fit(state, problem, rough, planes, openness, correction, level, at)
        return state.replace(kernel=kernel)

    def rough_fit(
        self, state: State, level: Level, at: Tick
    ) -> tuple[KernelProblem, Tensor, Tensor]:
        """The problem, its first solution, and the planes that the network is shown."""
        texture, damping = self.texture.on(level, at), self.damping.on(level, at)
        weighting = (1 + self.emphasis.on(level, at) * level.gradient_power) / (
            1 + self.whitening.on(level, at) * state.transfer_power
        )
        problem = KernelProblem.build(state, level, weighting, texture)
        rough = problem.solve(state.kernel, damping, self.steps, damping * state.kernel)
        height = total(state.kernel.square())
        relative = rough / (total(rough.square()) * height + 1e-12).sqrt()
        planes = stack_planes(
            torch.asinh(8 * relative) / 2,
            torch.asinh(8 * state.kernel / height) / 2,
            (problem.energy / level.contrast.square()).log().clamp(-8, 8) / 4,
            (level.noise / level.contrast / 0.005).log() / 2,
            height.log() / 3 + 1,
            self.floor.on(level, at).log() / 2 + 2,
        )
        return problem, rough, planes

    def second_fit(
        self,
        state: State,
        problem: KernelProblem,
        rough: Tensor,
        planes: Tensor,
        openness: Tensor,
        correction: Tensor,
        level: Level,
        at: Tick,
    ) -> Tensor:
        """``openness`` says, as a logarithm, how freely each pixel may vary."""
        penalty = (-(2 * openness + 4 * planes[:, :1] - 2).clamp(-10, 10)).exp()
        support = (1 + penalty).reciprocal()
        kernel = problem.solve(rough * support, penalty, self.steps)
        height = total(state.kernel.square())
        return project(kernel + height * (0.1 * correction * support - self.floor.on(level, at)))
