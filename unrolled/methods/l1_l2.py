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
        penalty = self.penalty(at)
        image = fit_image_by_gradients(state, level, state.edges, penalty)
        return state.replace(image=image, edges=soft(gradient(image), self.sparsity(at) / penalty))

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        prior = level.crop(state.edges).abs().sum((1, 2, 3))
        return edge_misfit(state, level) / 2 + self.sparsity(at) * prior


class KernelStep(nn.Module):
    """The same for the kernel, with beta = sparsity, gamma = ridge and mu_2 = penalty. Repeat:

    k <- argmin |k * v - g|^2 + gamma |k|^2 + mu_2 |k - w|^2,    w <- soft(k, beta / mu_2)
    """

    def __init__(
        self,
        sparsity: Schedule | float,
        ridge: Schedule | float,
        penalty: Schedule | float,
        rounds: int,
    ) -> None:
        super().__init__()
        self.sparsity, self.ridge = as_schedule(sparsity), as_schedule(ridge)
        self.penalty, self.rounds = as_schedule(penalty), rounds

    def forward(self, state: State, level: Level, at: Tick) -> State:
        problem = KernelProblem.build(state, level)
        weight = self.sparsity(at) / self.penalty(at)
        penalty, ridge = self.penalty(at) / problem.energy, self.ridge(at) / problem.energy
        sparse = state.kernel
        for _ in range(self.rounds):
            sparse = soft(
                problem.solve(sparse, penalty + ridge, 3, penalty * sparse), weight
            ).relu()
        return state.replace(kernel=project(sparse))

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        prior = self.sparsity(at) * state.kernel + self.ridge(at) / 2 * state.kernel.square()
        return edge_misfit(state, level) / 2 + prior.sum((1, 2, 3))
