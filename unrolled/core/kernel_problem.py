"""The least-squares problem at the heart of every kernel step."""

from dataclasses import dataclass, replace
from functools import reduce

import torch
from torch import Tensor

from unrolled.core.level import Level
from unrolled.core.state import State
from unrolled.ops.differences import gradient_power
from unrolled.ops.fourier import Shape, around_origin, fast_size, shape_of
from unrolled.ops.linear import conjugate_gradient


def _correlations(state: State, level: Level, texture: Tensor | None) -> tuple[Tensor, Tensor]:
    """Spectra of the edges' correlation with themselves, and with what they must explain.

    Edges near the border are left out, so what the image there contributes to y is subtracted,
    by the current kernel; otherwise it would return as a haze over the new one. ``texture`` is
    the share of the remaining gradients that is subtracted in the same way.
    """
    slopes = state.responses(level)
    filters = level.gradient_transfer if state.filters is None else state.filters
    unexplained = slopes if texture is None else torch.lerp(slopes, state.edges, texture)
    spectra = torch.fft.rfft2(state.edges * level.interior)
    known = torch.fft.rfft2(torch.addcmul(slopes, unexplained, level.interior, value=-1))
    target = torch.addcmul(filters * state.data, known, state.transfer, value=-1)
    conjugates = spectra.conj().resolve_conj()
    # Adding the channels is several times quicker than a complex sum over them.
    auto, cross = (reduce(torch.add, (conjugates * s).split(1, dim=1)) for s in (spectra, target))
    return auto, cross


@dataclass(frozen=True)
class KernelProblem:
    """The normal equations ``A k = b`` of ``|edges * k - grad y|^2``, for k inside its window.

    A needs only the edges' autocorrelation out to the kernel's size, so solving costs the same
    for any picture. A and b are divided by ``energy``, which makes A's diagonal one: a weight
    from the objective must be divided by it too.
    """

    gram: Tensor
    grid: Shape
    target: Tensor
    energy: Tensor

    @classmethod
    def build(
        cls,
        state: State,
        level: Level,
        weighting: Tensor | None = None,
        texture: Tensor | None = None,
    ) -> "KernelProblem":
        """``weighting`` weights the misfit by frequency. For ``texture``, see ``_correlations``."""
        both = torch.cat(_correlations(state, level, texture), dim=1)
        correlations = level.invert(both if weighting is None else both * weighting)
        energy = correlations[:, :1, :1, :1] + 1e-8
        rows, columns = level.kernel_shape
        grid = (fast_size(2 * rows - 1), fast_size(2 * columns - 1))
        lags = torch.fft.ifftshift(around_origin(correlations[:, :1], grid), dim=(-2, -1))
        target = around_origin(correlations[:, 1:], level.kernel_shape)
        return cls(torch.fft.rfft2(lags / energy), grid, target / energy, energy)

    def smoothed(self, weight: Tensor) -> "KernelProblem":
        """With ``weight |grad k|^2`` added."""
        return replace(self, gram=self.gram + weight * gradient_power(self.grid, self.target))

    def apply(self, kernel: Tensor) -> Tensor:
        rows, columns = shape_of(kernel)
        spectrum = torch.fft.rfft2(kernel, s=self.grid) * self.gram
        return torch.fft.irfft2(spectrum, s=self.grid)[..., :rows, :columns]

    def solve(
        self, start: Tensor, penalty: Tensor, steps: int, pull: Tensor | float = 0.0
    ) -> Tensor:
        """Solve ``(A + penalty) k = b + pull``; ``penalty`` may differ from pixel to pixel."""
        return conjugate_gradient(
            lambda kernel: torch.addcmul(self.apply(kernel), penalty, kernel),
            self.target + pull,
            start,
            steps,
            inverse_diagonal=(1 + penalty).reciprocal(),
        )

    def solve_positive(self, start: Tensor, penalty: Tensor, steps: int, pull: Tensor) -> Tensor:
        """As ``solve``, with no value below zero: by FISTA (Beck and Teboulle 2009)."""
        rate = (self.gram.real.amax((-2, -1), keepdim=True) + penalty).reciprocal()
        kernel = ahead = start
        for step in range(steps):
            slope = self.apply(ahead) + penalty * ahead - self.target - pull
            kernel, previous = (ahead - rate * slope).relu(), kernel
            ahead = torch.lerp(previous, kernel, 1 + step / (step + 3))
        return kernel


def fit_kernel_closed_form(state: State, level: Level, ridge: Tensor) -> Tensor:
    """Minimise ``|edges * k - grad y|^2 + ridge |k|^2`` over the whole canvas, then crop k."""
    auto, cross = _correlations(state, level, None)
    return around_origin(level.invert(cross * (auto.real + ridge).reciprocal()), level.kernel_shape)
