"""Xu and Jia (2010). See docs/methods/two-phase.md."""

import math

import torch
from torch import Tensor, nn

from unrolled.core import KernelProblem, Level, Schedule, State, Tick, as_schedule, fit_image
from unrolled.ops.differences import gradient, length
from unrolled.ops.gates import log_ratio, smoothness, step_gate
from unrolled.ops.kernels import peak, project, total
from unrolled.ops.shock import box_sum, gaussian_blur, shock_filter


def usefulness(level: Level) -> Tensor:
    """The r-map: low where gradients cancel within a kernel's window, as on thin structures."""
    slopes = gradient(level.blurred)
    window = level.kernel_shape
    return length(box_sum(slopes, window)) / (box_sum(length(slopes), window) + 0.5)


def _kth_largest(values: Tensor, count: float) -> Tensor:
    flat = values.detach().flatten(2)
    rank = max(1, flat.shape[-1] - round(count))
    found = flat.kthvalue(rank, dim=-1, keepdim=True).values[..., None]
    if not (smoothness() and values.requires_grad):
        return found
    # A quantile moves as the values near it do, in the mean.
    near = (-(log_ratio(values.detach(), found) / smoothness()).square()).exp()
    return found + total(near * (values - values.detach())) / (total(near) + 1e-6)


def _threshold_by_direction(values: Tensor, edges: Tensor, count: float) -> Tensor:
    """The threshold on ``values`` that keeps ``count`` of the edges in each of four directions."""
    angle = torch.atan2(edges[:, :1], edges[:, 1:]).detach()
    sector = (angle * (4 / math.pi)).round() % 4
    by_sector = values * (sector == torch.arange(4, device=edges.device)[:, None, None])
    return _kth_largest(by_sector, count).amin(1, keepdim=True)


class EdgeStep(nn.Module):
    """Restore the image near the last edges, sharpen it, and select new edges.

        I <- argmin |k * I - B|^2 + lambda |grad I - edges|^2,     lambda = weight
        J <- shock(gaussian(I))
        edges <- grad J  where  r > tau_r  and  |grad J| > tau_s

    The first iteration of a level sets both thresholds by counting pixels. From then on they are
    multiplied by ``usefulness_factor`` and ``strength_factor``. With ``by_direction``, tau_r is
    counted in each of four directions, as in the paper; otherwise in all together.

    With ``keep_edges`` the step does nothing, so that phase two works on phase one's edges.
    """

    def __init__(
        self,
        weight: Schedule | float,
        smoothing: Schedule | float,
        shock_step: Schedule | float,
        usefulness_factor: Schedule | float,
        strength_factor: Schedule | float,
        shocks: int = 2,
        keep_edges: bool = False,
        *,
        by_direction: bool,
    ) -> None:
        super().__init__()
        self.weight, self.smoothing = as_schedule(weight), as_schedule(smoothing)
        self.shock_step, self.shocks = as_schedule(shock_step), shocks
        self.usefulness_factor = as_schedule(usefulness_factor)
        self.strength_factor = as_schedule(strength_factor)
        self.by_direction, self.keep_edges = by_direction, keep_edges

    def forward(self, state: State, level: Level, at: Tick) -> State:
        if self.keep_edges:
            return state
        image = fit_image(state, level, state.edges, self.weight.on(level, at))
        sharpened = gaussian_blur(image, self.smoothing.on(level, at))
        for _ in range(self.shocks):
            sharpened = shock_filter(sharpened, self.shock_step.on(level, at))
        slopes = gradient(sharpened) * (1 - level.unobserved)
        useful, least_useful, least_strong = state.carried or self._thresholds(slopes, level)
        slopes = slopes * step_gate(useful, least_useful * self.usefulness_factor.on(level, at))
        edges = slopes * step_gate(
            length(slopes), least_strong * self.strength_factor.on(level, at)
        )
        return state.replace(image=image, edges=edges, carried=(useful, least_useful, least_strong))

    def _thresholds(self, slopes: Tensor, level: Level) -> tuple[Tensor, ...]:
        useful = usefulness(level).relu() * (1 - level.unobserved)
        pixels, kernel_pixels = math.prod(level.shape), math.prod(level.kernel_shape)
        count = 0.5 * math.sqrt(pixels * kernel_pixels)
        if self.by_direction:
            least_useful = _threshold_by_direction(useful, gradient(level.blurred), count)
        else:
            least_useful = _kth_largest(useful, 4 * count)
        candidates = slopes * (useful > least_useful)
        count = 2 * math.sqrt(kernel_pixels)
        return useful, least_useful, _threshold_by_direction(length(candidates), candidates, count)


def first_jump(kernel: Tensor, jump: Tensor) -> Tensor:
    """The value below the first gap wider than ``jump`` among a kernel's sorted values."""
    ordered = kernel.flatten(1).sort(dim=1).values
    gaps = torch.cat((ordered.diff(dim=1), torch.ones_like(ordered[:, :1])), dim=1)
    first = (gaps > jump.reshape(-1, 1)).to(torch.uint8).argmax(1, keepdim=True)
    return ordered.gather(1, first)[..., None, None]


class SupportDetection(nn.Module):
    """Phase two: penalise only what lies outside the support, which grows with each round i.

        S <- values above the first jump wider than  max(k) / (2 h i),    h the window's width
        k <- argmin |edges * k - grad B|^2 / 2 + gamma sum_{j not in S} |k_j|,   gamma = weight

    The sum is minimised by reweighting, ``|k_j| ~ k_j^2 / max(|k_j|, least)``, and ``ridge`` adds
    ``ridge |k|^2 / 2``. With ``refit``, the first support is taken from a plain least-squares fit;
    the paper takes it from phase one's kernel.
    """

    def __init__(
        self,
        weight: Schedule | float,
        rounds: int = 3,
        steps: int = 12,
        ridge: Schedule | float | None = None,
        least: float = 1e-5,
        *,
        refit: bool,
    ) -> None:
        super().__init__()
        self.weight, self.rounds, self.steps = as_schedule(weight), rounds, steps
        self.refit, self.least = refit, least
        self.ridge = None if ridge is None else as_schedule(ridge)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        problem, kernel = KernelProblem.build(state, level), state.kernel
        weight = self.weight.on(level, at) / problem.energy
        ridge = (0 if self.ridge is None else self.ridge.on(level, at)) / problem.energy
        if self.refit:
            kernel = problem.solve(kernel, ridge, self.steps).relu()
        for index in range(1, self.rounds + 1):
            jump = peak(kernel) / (2 * max(level.kernel_shape) * index)
            outside = kernel <= first_jump(kernel.detach(), jump.detach())
            penalty = ridge + weight * outside / kernel.clamp(min=self.least)
            kernel = problem.solve(kernel, penalty, self.steps).relu()
        return state.replace(kernel=project(kernel))
