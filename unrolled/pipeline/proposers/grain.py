"""The best blur, undone as if there were more noise: coarse grain escapes the usual measure."""

from collections.abc import Iterator

from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene

CAUTIOUS = 0.012  # Of a usual contrast. Less makes little difference to the deconvolution.
_STEP = 1.6


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader = standing.leader
    if not scene.tools.knows_camera or leader.hearing is None:
        return
    fine, coarse = (scene.work.usual_grain(n * leader.hearing.reduction) for n in (1, 2))
    noise, coarse_noise = float(fine.noise.detach()), 2 * float(coarse.noise.detach())
    is_coarse = coarse_noise > max(2 * noise, CAUTIOUS / 2)
    least = max(2 * noise, coarse_noise, CAUTIOUS * float(fine.contrast.detach()))
    if not (standing.is_in_doubt or is_coarse) or least <= 1.2 * leader.least_noise:
        return
    yield leader.varied(Source.GRAIN, least_noise=least)
    if not is_coarse or standing.leader is leader:
        return
    # Such grain hides which curve is right; and some of it escapes the second measure too.
    others = (one for one in standing.ranked if one.gamma != leader.gamma)
    if rival := next(others, None):
        yield rival.varied(Source.GRAIN, least_noise=least)
    if standing.leader.gain > leader.gain + MARGINS.least:
        yield standing.leader.varied(Source.GRAIN, least_noise=_STEP * least)
