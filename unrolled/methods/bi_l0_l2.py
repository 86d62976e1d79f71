"""Shao, Li and Elad (2015). See docs/methods/bi-l0-l2.md.

min  lambda |k * x - y|^2 + c_x^i (alpha_x |grad x|_0 + beta_x |grad x|^2)
                          + c_k^i (alpha_k |k|_0 + beta_k |k|^2)
"""

from typing import Any

import torch
from torch import Tensor, nn

from unrolled.core import KernelProblem, Level, Schedule, State, Tick, as_schedule, fit_image
from unrolled.core.objectives import edge_misfit, image_misfit
from unrolled.ops.differences import gradient
from unrolled.ops.kernels import project
from unrolled.ops.shrinkage import hard


class _AugmentedLagrangian(nn.Module):
    """The numbers that both steps have.

    lambda = fidelity, c^i = continuation, alpha = sparsity, beta = ridge, gamma = penalty.
    """

    def __init__(
        self,
        fidelity: Schedule | float,
        continuation: Schedule | float,
        sparsity: Schedule | float,
        ridge: Schedule | float,
        penalty: Schedule | float,
        rounds: int = 10,
    ) -> None:
        super().__init__()
        self.fidelity, self.continuation = as_schedule(fidelity), as_schedule(continuation)
        self.sparsity, self.ridge = as_schedule(sparsity), as_schedule(ridge)
        self.penalty, self.rounds = as_schedule(penalty), rounds

    def _relative(self, level: Level, at: Tick) -> tuple[Tensor, Tensor, Tensor]:
        """gamma / 2 and beta, each over the data term's weight, and alpha / gamma."""
        scale, penalty = (
            self.continuation.on(level, at) / self.fidelity.on(level, at),
            self.penalty.on(level, at),
        )
        return (
            scale * penalty / 2,
            scale * self.ridge.on(level, at),
            self.sparsity.on(level, at) / penalty,
        )

    def _energy(self, misfit: Tensor, value: Tensor, level: Level, at: Tick) -> Tensor:
        counted = hard(value, self._relative(level, at)[2]) != 0
        prior = self.sparsity.on(level, at) * counted + self.ridge.on(level, at) * value.square()
        prior = (self.continuation.on(level, at) * prior).sum((1, 2, 3))
        return self.fidelity.on(level, at).flatten() * misfit + prior


class ImageStep(_AugmentedLagrangian):
    """With u the multiplier over gamma, repeat:

    w <- hard(grad x + u, alpha / gamma)
    x <- argmin lambda / c^i |k * x - y|^2 + beta |grad x|^2 + gamma / 2 |grad x - w + u|^2
    u <- u + grad x - w

    With ``from_zero`` the rounds start from a black picture, and otherwise from the last one.
    """

    def __init__(
        self,
        fidelity: Schedule | float,
        continuation: Schedule | float,
        sparsity: Schedule | float,
        ridge: Schedule | float,
        penalty: Schedule | float,
        rounds: int = 10,
        *,
        from_zero: bool,
    ) -> None:
        super().__init__(fidelity, continuation, sparsity, ridge, penalty, rounds)
        self.from_zero = from_zero

    def forward(self, state: State, level: Level, at: Tick) -> State:
        penalty, ridge, weight = self._relative(level, at)
        dual = torch.zeros_like(state.edges)
        slopes = dual if self.from_zero else gradient(state.image)
        for _ in range(self.rounds):
            shifted = slopes + dual
            sparse = hard(shifted, weight)
            image = fit_image(state, level, sparse - dual, penalty, ridge)
            slopes = gradient(image)
            dual = dual + slopes - sparse
        return state.replace(image=image, edges=slopes)

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        """The paper's functional (10)."""
        return self._energy(image_misfit(state, level), level.crop(state.edges), level, at)


class KernelStep(_AugmentedLagrangian):
    """The same for the kernel, on gradients. The paper projects it once, after the rounds."""

    def __init__(self, *, projects_each_round: bool, **numbers: Any) -> None:
        super().__init__(**numbers)
        self.projects_each_round = projects_each_round

    def forward(self, state: State, level: Level, at: Tick) -> State:
        penalty, ridge, weight = self._relative(level, at)
        problem = KernelProblem.build(state, level)
        penalty, ridge = penalty / problem.energy, ridge / problem.energy
        kernel, dual = state.kernel, torch.zeros_like(state.kernel)
        for _ in range(self.rounds):
            sparse = hard(kernel + dual, weight)
            kernel = problem.solve(kernel, penalty + ridge, 2, penalty * (sparse - dual))
            kernel = project(kernel) if self.projects_each_round else kernel
            dual = dual + kernel - sparse
        return state.replace(kernel=project(hard(kernel, weight)))

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        """The paper's functional (11)."""
        return self._energy(edge_misfit(state, level), state.kernel, level, at)
