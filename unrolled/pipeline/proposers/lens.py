"""A lens out of focus: one disc, and a disc for each place."""

from collections.abc import Iterator

from torch import Tensor

from unrolled.physics.blur import Kernel
from unrolled.physics.field import KernelField
from unrolled.physics.lens import discs, lens_window
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.proposers.grain import CAUTIOUS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window
from unrolled.pipeline.scene.scene import Scene

_LEAST_SHARE = 0.25
_LEAST_VARIETY = 1.25  # The largest radius over the smallest.


def _discs(radii: Tensor) -> Tensor:
    softness = (0.5 + 0.05 * radii).reshape(-1, 1, 1, 1)
    return discs(radii, lens_window(float(radii.max()), float(softness.max())), softness)


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    focus, wishes, solver = scene.focus, scene.wishes, scene.tools.solver
    least = _LEAST_SHARE if standing.is_in_doubt else 2 * _LEAST_SHARE
    if focus.share < least or not scene.may_grow or wishes.trail:
        return
    if 2 * focus.radius / scene.scale.reduction > largest_window(scene.work.shape):
        return
    one = _discs(focus.radii.new_tensor(focus.radius / scene.scale.reduction))
    yield Candidate(Source.LENS, Kernel(one), wishes.gamma, solver)
    radii = focus.radii / scene.scale.reduction
    if (
        wishes.blur != "uniform"
        and not wishes.region
        and radii.max() > _LEAST_VARIETY * radii.min()
    ):
        each = _discs(radii.clamp(max=largest_window(scene.work.shape) / 2))
        field = KernelField(each.view(*radii.shape, *each.shape[2:]), scene.work.shape)
        # At a step in depth no disc is right, so the deconvolution must allow for a misfit.
        misfit = CAUTIOUS * float(scene.work.usual_grain(1).contrast.detach())
        yield standing.tried[-1].varied(Source.LENS, blur=field, least_noise=misfit)
