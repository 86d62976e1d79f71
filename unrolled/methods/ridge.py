"""The closed-form kernel step of Xu and Jia (2010) and of Wang et al. (2015)."""

from torch import Tensor, nn

from unrolled.core import Level, Schedule, State, Tick, as_schedule
from unrolled.core.kernel_problem import fit_kernel_closed_form
from unrolled.core.objectives import edge_misfit
from unrolled.ops.kernels import prune


class RidgeKernelStep(nn.Module):
    """``k <- argmin |edges * k - grad y|^2 + ridge |k|^2``.

    Values under ``floor`` times the peak are then dropped.
    """

    def __init__(self, ridge: Schedule | float, floor: Schedule | float = 0.0) -> None:
        super().__init__()
        self.ridge, self.floor = as_schedule(ridge), as_schedule(floor)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        kernel = fit_kernel_closed_form(state, level, self.ridge.on(level, at))
        return state.replace(kernel=prune(kernel, self.floor.on(level, at)))

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        return edge_misfit(state, level) + (self.ridge.on(level, at) * state.kernel.square()).sum(
            (1, 2, 3)
        )
