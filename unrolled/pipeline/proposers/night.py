"""A second solver, for a camera's picture or one with lamps or stars."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.trails import is_sure


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, first = scene.tools.night, standing.tried[0]
    evidence = scene.evidence(window := window_of(first.blur))
    if night is None:
        return
    if (
        first.gamma != 1
        or standing.is_in_doubt
        or evidence.has_lamps
        or is_sure(evidence.trail(window))
    ):
        kernel = cleared(starts.night_kernel(evidence, night, window))
        yield Candidate(Source.NIGHT, Kernel(kernel), scene.wishes.gamma, night)
