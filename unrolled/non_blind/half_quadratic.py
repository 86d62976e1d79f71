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
        penalty, fidelity = self.penalty.on(level, at), self.fidelity.on(level, at)
        if self.model_error is not None:
            fidelity = (
                fidelity * 1e-4 / (level.noise.square() + self.model_error.on(level, at).square())
            )
        edges = self.shrink(gradient(state.image), 1 / penalty, at)
        return state.replace(image=fit_image(state, level, edges, penalty / fidelity))


class DenoiserStep(nn.Module):
    """``x <- denoiser(argmin |k * z - y|^2 + penalty |z - x|^2)``.

    The denoiser is any module from and to (batch, 1, height, width), or with ``colour``
    (batch, 3, height, width). With ``sigma`` it is called as ``denoiser(x, sigma)``, as DPIR's
    (Zhang et al. 2021) and deepinv's are, with one noise level for each picture.
    """

    def __init__(
        self,
        denoiser: nn.Module,
        penalty: Schedule | float,
        sigma: Schedule | float | None = None,
        colour: bool = False,
    ) -> None:
        super().__init__()
        self.denoiser, self.penalty, self.colour = denoiser, as_schedule(penalty), colour
        self.sigma = None if sigma is None else as_schedule(sigma)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        noisy = fit_image_near(state, level, self.penalty.on(level, at))
        in_colour = self.colour and level.channels == 3
        if self.colour:
            noisy = noisy.view(-1, 3, *level.canvas) if in_colour else noisy.expand(-1, 3, -1, -1)
        sigmas = []
        if self.sigma is not None:
            each = self.sigma.on(level, at).expand_as(level.noise)
            sigmas.append(each.reshape(len(noisy), -1).mean(1))
        clean = self.denoiser(noisy, *sigmas)
        image = clean.reshape(state.image.shape) if in_colour else clean.mean(1, keepdim=True)
        return state.replace(image=image)
