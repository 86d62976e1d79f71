"""What this project wraps round Zuo's two steps. See docs/methods/iterationwise.md."""

from typing import Any

from torch import Tensor

from unrolled.core import FilterBank, KernelProblem, Level, Schedule, State, Tick, as_schedule
from unrolled.methods.iterationwise import ImageStep, KernelStep
from unrolled.ops.fourier import power


class FilteredImageStep(ImageStep):
    """``filters`` replaces the gradient, here and in the kernel step that follows."""

    def __init__(self, filters: FilterBank, **plain: Any) -> None:
        super().__init__(**plain)
        self.filters = filters

    def forward(self, state: State, level: Level, at: Tick) -> State:
        if state.filters is None:
            state = state.replace(filters=self.filters(level))
            state = state.replace(edges=state.responses(level) * (not state.began_blank))
        return super().forward(state, level, at)


class SteadiedKernelStep(KernelStep):
    """Adds ``smoothness |grad k|^2``, without which noise breaks the kernel into specks.

    Below ``least_energy`` delta rises steeply, since a fit to a handful of edges would ruin the
    kernel. With ``filters``, the misfit is measured through them, relative to the two differences.

    A threshold cuts a long edge into pieces, and a smear along it would explain the gaps. So the
    share ``texture`` of the gradients that were dropped is left for the current kernel to explain.
    """

    def __init__(
        self,
        smoothness: Schedule | float | None = None,
        least_energy: Schedule | float | None = None,
        filters: FilterBank | None = None,
        texture: Schedule | float | None = None,
        **plain: Any,
    ) -> None:
        super().__init__(**plain)
        self.filters = filters
        self.texture = None if texture is None else as_schedule(texture)
        self.smoothness = None if smoothness is None else as_schedule(smoothness)
        self.least_energy = None if least_energy is None else as_schedule(least_energy)

    def posed(self, state: State, level: Level, at: Tick) -> tuple[KernelProblem, Tensor]:
        weighting = None
        if self.filters is not None:
            weighting = (power(self.filters(level)).sum(0) + 1e-6) / (level.gradient_power + 1e-6)
        texture = None if self.texture is None else self.texture.on(level, at)
        problem = KernelProblem.build(state, level, weighting, texture)
        penalty = self.penalty.on(level, at)
        if self.smoothness is not None:
            problem = problem.smoothed(self.smoothness.on(level, at))
        if self.least_energy is not None:
            least = self.least_energy.on(level, at) * level.contrast.square()
            penalty = penalty + (least / problem.energy).clamp(max=30).square()
        return problem, penalty
