"""Zuo et al. (2015). See docs/methods/iterationwise.md.

min  lambda / (2 sigma^2) |k * d - grad y|^2 + |d|_p^p + mu |k|_0.5^0.5,   d = grad x
"""

from torch import Tensor, nn

from unrolled.core import FilterBank, KernelProblem, Level, Schedule, State, Tick, as_schedule
from unrolled.core.objectives import edge_misfit
from unrolled.core.state import fit_image_by_gradients
from unrolled.ops.fourier import power
from unrolled.ops.kernels import peak, project


class ImageStep(nn.Module):
    """One round of half-quadratic splitting, with lambda = weight and beta = penalty.

        x <- argmin |k * grad x - grad y|^2 + beta |grad x - w|^2
        w <- shrink(grad x, sigma^2 / (lambda beta))

    sigma is the estimated noise, with ``model_error`` added in quadrature. ``filters`` replaces
    the gradient, here and in the kernel step that follows.
    """

    def __init__(
        self,
        shrink: nn.Module,
        weight: Schedule | float,
        penalty: Schedule | float,
        model_error: Schedule | float,
        filters: FilterBank | None = None,
    ) -> None:
        super().__init__()
        self.shrink, self.weight = shrink, as_schedule(weight)
        self.penalty, self.model_error = as_schedule(penalty), as_schedule(model_error)
        self.filters = filters

    def _prior_weight(self, level: Level, at: Tick) -> Tensor:
        variance = level.noise.square() + (self.model_error.on(level, at) * level.contrast).square()
        return variance / self.weight.on(level, at)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        penalty = self.penalty.on(level, at)
        if self.filters is not None and state.filters is None:
            state = state.replace(filters=self.filters(level))
            is_blank = (state.edges == 0).all((1, 2, 3), keepdim=True)
            state = state.replace(edges=state.responses(level) * ~is_blank)
        state = state.replace(image=fit_image_by_gradients(state, level, state.edges, penalty))
        # The prior is on gradients relative to the contrast, so exposure does not change it.
        weight = self._prior_weight(level, at) / (penalty * level.contrast.square())
        edges = self.shrink(state.responses(level) / level.contrast, weight, at) * level.contrast
        return state.replace(edges=edges)

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        prior = self.shrink.penalty(level.crop(state.edges) / level.contrast, at)  # type: ignore[operator]
        weight = self._prior_weight(level, at).flatten()
        return edge_misfit(state, level) / (2 * weight) + prior.sum((1, 2, 3))


class KernelStep(nn.Module):
    """One round of splitting, with mu / delta = sparsity and delta = penalty.

        k <- argmin |k * w - grad y|^2 + delta |k - g|^2 + ridge |k|^2 + smoothness |grad k|^2
        g <- project(shrink(k, mu / delta))

    delta is relative to the edges' energy, and the shrinkage to the kernel's peak. Below
    ``least_energy`` delta rises steeply, since a fit to a handful of edges would ruin the kernel.
    With ``filters``, the misfit is measured through them, relative to the two differences.
    """

    def __init__(
        self,
        shrink: nn.Module,
        sparsity: Schedule | float,
        penalty: Schedule | float,
        ridge: Schedule | float = 0.0,
        steps: int = 5,
        filters: FilterBank | None = None,
        smoothness: Schedule | float | None = None,
        least_energy: Schedule | float | None = None,
    ) -> None:
        super().__init__()
        self.shrink, self.steps = shrink, steps
        self.sparsity, self.penalty = as_schedule(sparsity), as_schedule(penalty)
        self.ridge, self.filters = as_schedule(ridge), filters
        self.smoothness = None if smoothness is None else as_schedule(smoothness)
        self.least_energy = None if least_energy is None else as_schedule(least_energy)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        weighting = None
        if self.filters is not None:
            weighting = (power(self.filters(level)).sum(0) + 1e-6) / (level.gradient_power + 1e-6)
        penalty, problem = self.penalty.on(level, at), KernelProblem.build(state, level, weighting)
        if self.smoothness is not None:
            problem = problem.smoothed(self.smoothness.on(level, at))
        if self.least_energy is not None:
            least = self.least_energy.on(level, at) * level.contrast.square()
            penalty = penalty + (least / problem.energy).clamp(max=30).square()
        kernel = problem.solve(
            state.kernel, penalty + self.ridge.on(level, at), self.steps, penalty * state.kernel
        )
        relative = kernel.relu() / peak(kernel).clamp(min=1e-8)
        return state.replace(kernel=project(self.shrink(relative, self.sparsity.on(level, at), at)))
