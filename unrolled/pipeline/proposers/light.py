"""The best kernel, refined in linear light, where a camera's shake really is a convolution."""

from collections.abc import Iterator

from unrolled.core import pyramid
from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    leader, solver = standing.leader, scene.tools.solver
    if leader.gamma == 1 or leader.follows_trail:
        return
    evidence = scene.evidence(window_of(standing.first.blur))
    picture, ignored = starts.shown(evidence, solver, leader.gamma)
    level = pyramid.full_level(picture, window_of(leader.blur), ignored=ignored)
    kernel = solver.refine(level, leader.blur.kernels, 1.4)
    yield Candidate(Source.LIGHT, Kernel(kernel), leader.gamma, solver, in_light=True)
