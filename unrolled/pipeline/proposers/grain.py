"""The best blur, undone as if there were more noise: coarse grain escapes the usual measure."""

from collections.abc import Iterator

from unrolled.ops.images import flattest_noise, luminance
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.exhibits import familiar
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import SAMPLE_SIDE

CAUTIOUS = 0.012  # Of a usual contrast. Less makes little difference to the deconvolution.


def _coarse_grain(scene: Scene, candidate: Candidate) -> float:
    """The white noise that would be as strong on a picture of half the size; or zero, if the usual
    measure has caught it. On a reduced picture it always has."""
    if not scene.tools.knows_camera or scene.scale.reduction * familiar(candidate.blur) > 1:
        return 0.0
    half = scene.work.best_part(2 * SAMPLE_SIDE).reduced(2)
    coarse = 2 * float(flattest_noise(luminance(half.picture.detach()), half.ignored))
    fine = float(scene.work.usual_grain(1).noise.detach())
    return coarse if coarse > max(2 * fine, CAUTIOUS / 2) else 0.0


def propose_first(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    """If this gains, all later candidates allow for the grain too. Without that, a right kernel
    brings the grain out and loses to a timid one."""
    if coarse := _coarse_grain(scene, standing.leader):
        yield standing.leader.varied(Source.GRAIN, least_noise=coarse)


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader = standing.leader
    if not scene.tools.knows_camera or leader.hearing is None:
        return
    fine, coarse = (scene.work.usual_grain(n * leader.hearing.reduction) for n in (1, 2))
    noise, coarse_noise = float(fine.noise.detach()), 2 * float(coarse.noise.detach())
    if standing.is_in_doubt or coarse_noise > max(2 * noise, CAUTIOUS / 2):
        cautious = CAUTIOUS * float(fine.contrast.detach())
        least = max(2 * noise, 2 * standing.grain, coarse_noise, cautious)
        if least > 1.2 * leader.least_noise:
            yield leader.varied(Source.GRAIN, least_noise=least)
