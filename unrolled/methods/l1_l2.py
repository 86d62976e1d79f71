"""Xiao (2019). See docs/methods/l1-l2.md.

min  |k * u - g|^2 / 2 + alpha |u|_1 + beta |k|_1 + gamma / 2 |k|^2,    g = grad y
"""

from torch import Tensor, nn

from unrolled.core import KernelProblem, Level, Schedule, State, Tick, as_schedule
from unrolled.core.objectives import edge_misfit
from unrolled.core.state import fit_image_by_gradients
from unrolled.ops.differences import gradient
from unrolled.ops.kernels import project
from unrolled.ops.shrinkage import soft


class ImageStep(nn.Module):
    """One round of half-quadratic splitting, with alpha = sparsity and mu_1 = penalty.

    u <- argmin |k * u - g|^2 + mu_1 |u - v|^2,    v <- soft(u, alpha / mu_1)
    """

    def __init__(self, sparsity: Schedule | float, penalty: Schedule | float) -> None:
        super().__init__()
        self.sparsity, self.penalty = as_schedule(sparsity), as_schedule(penalty)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        penalty = self.penalty.on(level, at)
        image = fit_image_by_gradients(state, level, state.edges, penalty)
        return state.replace(
            image=image, edges=soft(gradient(image), self.sparsity.on(level, at) / penalty)
        )

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        prior = level.crop(state.edges).abs().sum((1, 2, 3))
        return edge_misfit(state, level) / 2 + self.sparsity.on(level, at).flatten() * prior


class KernelStep(nn.Module):
    """The same for the kernel, with beta = sparsity, gamma = ridge and mu_2 = penalty. Repeat:

    k <- argmin |k * v - g|^2 + gamma |k|^2 + mu_2 |k - w|^2,    w <- soft(k, beta / mu_2)

    With ``as_printed``, k is fitted to u and not to v, and its negative values are reflected.
    """

    def __init__(
        self,
        sparsity: Schedule | float,
        ridge: Schedule | float,
        penalty: Schedule | float,
        rounds: int,
        as_printed: bool = False,
    ) -> None:
        super().__init__()
        self.sparsity, self.ridge = as_schedule(sparsity), as_schedule(ridge)
        self.penalty, self.rounds = as_schedule(penalty), rounds
        self.as_printed = as_printed

    def forward(self, state: State, level: Level, at: Tick) -> State:
        fitted = state.replace(edges=gradient(state.image)) if self.as_printed else state
        problem = KernelProblem.build(fitted, level)
        weight = self.sparsity.on(level, at) / self.penalty.on(level, at)
        penalty, ridge = (
            self.penalty.on(level, at) / problem.energy,
            self.ridge.on(level, at) / problem.energy,
        )
        sparse = state.kernel
        for _ in range(self.rounds):
            kernel = problem.solve(sparse, penalty + ridge, 3, penalty * sparse)
            sparse = soft(kernel.abs() if self.as_printed else kernel, weight).relu()
        return state.replace(kernel=project(sparse))

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        prior = (
            self.sparsity.on(level, at) * state.kernel
            + self.ridge.on(level, at) / 2 * state.kernel.square()
        )
        return edge_misfit(state, level) / 2 + prior.sum((1, 2, 3))
