"""Which frame is the reference, and which others show its scene."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from unrolled.errors import UnrolledError
from unrolled.ops.sharpness import sharpness
from unrolled.pipeline.burst.registering import proxy, rough_match
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.scene.view import View

_SIDE = 1500
_SAME_SCENE = 0.55


class Gathering(NamedTuple):
    reference: int
    matrices: dict[int, np.ndarray]
    """For each other frame of the same scene, between the proxies."""


def sharpest_first(frames: Sequence[Frame], indices: Iterable[int]) -> list[int]:
    def measured(index: int) -> float:
        rows, columns = frames[index].shape
        return sharpness(View(frames[index]).around(rows // 2, columns // 2, _SIDE).picture)

    return sorted(indices, key=measured, reverse=True)


def gather(frames: Sequence[Frame], reference: int | None) -> Gathering:
    """Without a ``reference``, it is the sharpest of the scene that most frames show."""
    proxies, found = [proxy(frame) for frame in frames], list[Gathering]()
    order = sharpest_first(frames, range(len(frames))) if reference is None else [reference]
    for index in order:
        if any(index in earlier.matrices for earlier in found):
            continue
        matches = {
            at: rough_match(proxies[index], other)
            for at, other in enumerate(proxies)
            if at != index
        }
        found.append(
            Gathering(index, {at: m for at, (m, like) in matches.items() if like > _SAME_SCENE})
        )
        if 2 * (len(found[-1].matrices) + 1) >= max(len(frames), 3):
            break
    best = max(found, key=lambda gathering: len(gathering.matrices))
    if not best.matrices:
        other = (
            "no two frames show the same scene"
            if reference is None
            else "no other frame shows the reference's scene"
        )
        raise UnrolledError(f"{other}, so there is nothing to merge")
    return best
