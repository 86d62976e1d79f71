"""The part of a sharp picture against which a test set scores."""

from typing import NamedTuple

from torch import Tensor

from unrolled.errors import UnrolledError


class Truth(NamedTuple):
    """The scored part of a sharp picture, and where it starts in the blurred one."""

    image: Tensor
    border: int


def inside(sharp: Tensor, border: int) -> Truth:
    height, width = sharp.shape[-2:]
    if min(height, width) < 2 * border + 11:
        raise UnrolledError(f"{width}×{height} is too small to lose a border of {border}")
    return Truth(sharp[:, border : height - border, border : width - border], border)
