"""The data terms that objectives are made of. Each gives one value per item of the batch."""

from torch import Tensor

from unrolled.core.level import Level
from unrolled.core.state import State
from unrolled.ops.differences import gradient, squared_length


def image_misfit(state: State, level: Level) -> Tensor:
    """``|k * x - y|^2`` over the observed pixels."""
    return (level.crop(state.reblurred(level)) - level.picture).square().sum((1, 2, 3))


def edge_misfit(state: State, level: Level) -> Tensor:
    """``|k * edges - grad y|^2`` over the interior."""
    reblurred = state.replace(image=state.edges).reblurred(level)
    return (squared_length(reblurred - gradient(level.blurred)) * level.interior).sum((1, 2, 3))
