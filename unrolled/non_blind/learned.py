"""The step of the ``learned`` deconvolution."""

from torch import nn

from unrolled.core import Level, State, Tick
from unrolled.networks.learned_prior import LearnedPrior


class LearnedStep(nn.Module):
    def __init__(self, prior: LearnedPrior) -> None:
        super().__init__()
        self.prior = prior

    def forward(self, state: State, level: Level, at: Tick) -> State:
        image, _ = self.prior(state, level, at)
        return state.replace(image=image)
