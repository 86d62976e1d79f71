"""Zuo et al. (2015). See docs/methods/iterationwise.md.

min  lambda / (2 sigma^2) |k * d - grad y|^2 + |d|_p^p + mu |k|_0.5^0.5,   d = grad x
"""

from torch import Tensor, nn

from unrolled.core import KernelProblem, Level, Schedule, State, Tick, as_schedule
from unrolled.core.objectives import edge_misfit
from unrolled.core.state import fit_image_by_gradients
from unrolled.ops.kernels import peak, project


class ImageStep(nn.Module):
    """One round of half-quadratic splitting, with lambda = weight and beta = penalty.

        x <- argmin |k * grad x - grad y|^2 + beta |grad x - w|^2
        w <- shrink(grad x, sigma^2 / (lambda beta))

    sigma is the estimated noise, with ``model_error`` added in quadrature. The prior measures
    gradients in ``unit`` times the contrast. With a unit near the threshold, lambda sets where the
    threshold lies and p what becomes of the edges above it, so the two can be learned apart.
    """

    def __init__(
        self,
        shrink: nn.Module,
        weight: Schedule | float,
        penalty: Schedule | float,
        model_error: Schedule | float,
        unit: float = 1.0,
    ) -> None:
        super().__init__()
        self.shrink, self.weight, self.unit = shrink, as_schedule(weight), unit
        self.penalty, self.model_error = as_schedule(penalty), as_schedule(model_error)

    def _prior_weight(self, level: Level, at: Tick) -> Tensor:
        variance = level.noise.square() + (self.model_error.on(level, at) * level.contrast).square()
        return variance / self.weight.on(level, at)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        penalty, unit = self.penalty.on(level, at), self.unit * level.contrast
        state = state.replace(image=fit_image_by_gradients(state, level, state.edges, penalty))
        weight = self._prior_weight(level, at) / (penalty * unit.square())
        return state.replace(edges=self.shrink(state.responses(level) / unit, weight, at) * unit)

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        edges = level.crop(state.edges) / (self.unit * level.contrast)
        prior = self.shrink.penalty(edges, at).sum((1, 2, 3))  # type: ignore[operator]
        return edge_misfit(state, level) / (2 * self._prior_weight(level, at).flatten()) + prior


class KernelStep(nn.Module):
    """One round of splitting, with mu / delta = sparsity and delta = penalty.

        k <- argmin |k * w - grad y|^2 + delta |k - g|^2 + ridge |k|^2
        g <- project(shrink(k, mu / delta))

    delta is relative to the edges' energy, and the shrinkage to the kernel's peak.
    """

    def __init__(
        self,
        shrink: nn.Module,
        sparsity: Schedule | float,
        penalty: Schedule | float,
        ridge: Schedule | float = 0.0,
        steps: int = 5,
    ) -> None:
        super().__init__()
        self.shrink, self.steps, self.ridge = shrink, steps, as_schedule(ridge)
        self.sparsity, self.penalty = as_schedule(sparsity), as_schedule(penalty)

    def posed(self, state: State, level: Level, at: Tick) -> tuple[KernelProblem, Tensor]:
        """The least-squares problem, and delta."""
        return KernelProblem.build(state, level), self.penalty.on(level, at)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        problem, penalty = self.posed(state, level, at)
        kernel = problem.solve(
            state.kernel, penalty + self.ridge.on(level, at), self.steps, penalty * state.kernel
        )
        relative = kernel.relu() / peak(kernel).clamp(min=1e-8)
        return state.replace(kernel=project(self.shrink(relative, self.sparsity.on(level, at), at)))
