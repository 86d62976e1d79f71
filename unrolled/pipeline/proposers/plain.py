"""The method's own estimate, in a window that is widened until it holds the kernel."""

from collections.abc import Iterator

from torch import Tensor

from unrolled.physics.blur import Kernel
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import cleared, rim_share
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene


def own_kernel(scene: Scene) -> Tensor:
    window, largest = scene.scale.window, largest_window(scene.work.shape) if scene.may_grow else 0
    while True:
        kernel = starts.plain_kernel(scene.evidence(window), scene.tools.solver, window)
        if max(window) >= largest or rim_share(kernel) < MARGINS.most_on_rim / 2:
            return kernel
        window = (min(largest, odd(1.5 * max(window))),) * 2


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    blur = Kernel(cleared(own_kernel(scene)))
    yield Candidate(Source.PLAIN, blur, scene.wishes.gamma, scene.tools.solver)
