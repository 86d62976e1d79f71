"""Half-quadratic splitting, with a shrinkage or a denoiser as the prior."""

from torch import nn

from unrolled.core import Level, Schedule, State, Tick, as_schedule, fit_image
from unrolled.core.state import fit_image_near
from unrolled.ops.differences import gradient


class ShrinkageStep(nn.Module):
    """Krishnan and Fergus (2009): one round on ``lambda / 2 |k * x - y|^2 + |grad x|^p``.

        w <- shrink(grad x, 1 / beta)
        x <- argmin lambda |k * x - y|^2 + beta |grad x - w|^2

    lambda = fidelity and beta = penalty. With ``model_error``, lambda is the value for 1% noise,
    and is scaled by ``0.01^2 / (sigma^2 + model_error^2)``.
    """

    def __init__(
        self,
        shrink: nn.Module,
        fidelity: Schedule | float,
        penalty: Schedule | float,
        model_error: Schedule | float | None = None,
    ) -> None:
        super().__init__()
        self.shrink = shrink
        self.fidelity, self.penalty = as_schedule(fidelity), as_schedule(penalty)
        self.model_error = None if model_error is None else as_schedule(model_error)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        penalty, fidelity = self.penalty(at), self.fidelity(at)
        if self.model_error is not None:
            fidelity = fidelity * 1e-4 / (level.noise.square() + self.model_error(at).square())
        edges = self.shrink(gradient(state.image), 1 / penalty, at)
        return state.replace(image=fit_image(state, level, edges, penalty / fidelity))


class DenoiserStep(nn.Module):
    """``x <- denoiser(argmin |k * z - y|^2 + penalty |z - x|^2)``.

    The denoiser is any module from and to (batch, 1, height, width).
    """

    def __init__(self, denoiser: nn.Module, penalty: Schedule | float) -> None:
        super().__init__()
        self.denoiser, self.penalty = denoiser, as_schedule(penalty)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        return state.replace(image=self.denoiser(fit_image_near(state, level, self.penalty(at))))
