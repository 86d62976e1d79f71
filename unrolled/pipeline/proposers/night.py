"""A second solver, for a camera's picture or one with lamps."""

from collections.abc import Iterator

from unrolled.physics.blur import Kernel, window_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import core_span, likeness, without_haze
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    night, first = scene.tools.night, standing.first
    evidence = scene.evidence(window := window_of(first.blur))
    is_plain = first.gamma == 1 and first.gain > MARGINS.good
    if night is None or (is_plain and not evidence.has_lamps):
        return
    kernel, other = starts.night_kernel(evidence, night, window), first.blur.kernels
    is_path = core_span(other) >= MARGINS.least_path
    agreement = likeness(without_haze(other), without_haze(kernel)) if is_path else 0.0
    yield Candidate(Source.NIGHT, Kernel(kernel), first.gamma, night, agreement=agreement)
