"""What the judge is told of a candidate, beyond what it sees."""

import math

from unrolled.ops import kernels
from unrolled.ops.kernels import pad_window
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import core_span, haze, likeness, rim_share, span
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

_LEAST_PATH = 7  # Any two shorter kernels are alike.


def agreement(candidate: Candidate, standing: Standing) -> float:
    """With the path that another start found, from 0 to 1."""
    if (parent := candidate.parent) is not None and parent.hearing is not None:
        return parent.hearing.agreement
    others = [one.kernel for one in standing.tried if one.origin != candidate.origin]
    if not others or core_span(candidate.kernel) < _LEAST_PATH:
        return 0.0
    side = max(max(kernel.shape) for kernel in (candidate.kernel, *others))
    own, *rest = (pad_window(kernel, (side, side)) for kernel in (candidate.kernel, *others))
    return max(likeness(own, other) for other in rest)


def clues_of(
    candidate: Candidate, scene: Scene, reduction: int, noise: float, agreed: float, tone: float
) -> list[float]:
    """Each lies within about two of zero. A trained judge depends on their order."""
    kernel, side = candidate.kernel, -1 if candidate.curve < 1.5 else 1
    roundness, filling = kernels.roundness_and_filling(kernel)
    return [
        *(float(candidate.source.removeprefix("marked ") == source) for source in Source),
        float(candidate.origin == Source.LENS),
        float(candidate.blur.varies),
        math.log(span(kernel) / reduction / 15),
        math.log(reduction * scene.scale.reduction),
        math.log(kernels.spread(kernel) / reduction + 0.3) - 1,
        5 * haze(kernel) - 1,
        min(2, 30 * rim_share(kernel)),
        2 * roundness - 1,
        2 * min(filling, 1) - 1,
        5 * max(0, agreed - 0.6),
        5 * max(0, candidate.vote - 0.7),
        math.log(1 + candidate.roll),
        3 * scene.sharp_share,
        2 * scene.focus.share - 1,
        side,
        2 * side * math.tanh(tone / 6),
        side * (scene.has_jpeg_grid - 0.5),
        math.log(noise / 0.005),
        math.log(max(1, candidate.least_noise / noise)),
    ]
