"""The best blur, undone as if there were more noise: coarse grain escapes the usual measure."""

from collections.abc import Iterator

from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

CAUTIOUS = 0.012  # Of a usual contrast. Less makes little difference to the deconvolution.


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader = standing.leader
    if not scene.tools.knows_camera or leader.hearing is None:
        return
    fine, coarse = (scene.work.usual_grain(n * leader.hearing.reduction) for n in (1, 2))
    noise, coarse_noise = float(fine.noise.detach()), 2 * float(coarse.noise.detach())
    if standing.is_in_doubt or coarse_noise > max(2 * noise, CAUTIOUS / 2):
        least = max(2 * noise, coarse_noise, CAUTIOUS * float(fine.contrast.detach()))
        if least > 1.2 * leader.least_noise:
            yield leader.varied(Source.GRAIN, least_noise=least)
