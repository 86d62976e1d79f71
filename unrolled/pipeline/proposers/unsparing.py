"""With nothing left out as sharp, since the surveyor may have taken trails or streaks for that."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    if scene.spared is scene.cleaned or scene.wishes.region:
        return
    leader, night = standing.leader, scene.tools.night
    is_first_turn = all(one.spares for one in standing.tried)
    if leader.spares and not any(
        one.blur is leader.blur and not one.spares for one in standing.tried
    ):
        yield leader.varied(Source.UNSPARING, spares=False)
    if night is not None and is_first_turn and (standing.is_in_doubt or not standing.spares):
        view, size = scene.sparing(False).work, min(scene.scale.window)
        kernel = cleared(starts.quick_night_kernel(view, night, size))
        yield Candidate(Source.UNSPARING, Kernel(kernel), scene.wishes.gamma, night, spares=False)
