"""The data terms that objectives are made of. Each gives one value per item of the batch."""

from torch import Tensor

from unrolled.core.level import Level
from unrolled.core.state import State


def image_misfit(state: State, level: Level) -> Tensor:
    """``|k * x - y|^2`` over the observed pixels."""
    return (level.crop(state.reblurred(level)) - level.picture).square().sum((1, 2, 3))


def edge_misfit(state: State, level: Level) -> Tensor:
    """``|k * edges - grad y|^2`` over the interior."""
    reblurred = state.replace(image=state.edges).reblurred(level)
    observed = state.replace(image=level.blurred).responses(level)
    return ((reblurred - observed).square() * level.interior).sum((1, 2, 3))
