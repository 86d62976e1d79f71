"""The lamps' trail itself, where the two solvers disagree."""

from collections.abc import Iterator

from unrolled.ops import kernels
from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.trails import is_sure


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    second = next((one for one in standing.tried if one.source == Source.NIGHT), None)
    if second is None or standing.is_confirmed:
        return
    window = window_of(second.blur)
    if is_sure(trail := scene.evidence(window).trail(window)):
        yield Candidate("trail", Kernel(kernels.project(trail)), second.gamma, second.solver)
