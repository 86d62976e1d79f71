"""The light trail round which the user drew a box."""

from collections.abc import Iterator

from unrolled.errors import UnrolledError
from unrolled.physics.blur import Kernel
from unrolled.pipeline.candidate import MARKED_TRAIL, Candidate
from unrolled.pipeline.proposers.trail import kernels_along
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.trails import brightest_drawing


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    if scene.marked is None:
        return
    if (trail := brightest_drawing(scene.marked.reduced(scene.scale.reduction).picture)) is None:
        raise UnrolledError("there is no light trail in the box; draw it closely round one")
    solver = scene.tools.night or scene.tools.solver
    for kernel in kernels_along(trail, scene.work, solver):
        yield Candidate(MARKED_TRAIL, Kernel(kernel), scene.wishes.gamma, solver, vote=1.0)
