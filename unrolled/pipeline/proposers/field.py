"""A kernel for each part of the frame, if the camera rolled or the parts differ."""

import math
from collections.abc import Iterator

from torch import Tensor

from unrolled.core.field_solver import FieldSolver, Sight, field_of, layout, places_of
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.physics.blur import Blur, stack_of
from unrolled.pipeline import starts
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.kernel_shapes import span
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import View

_GLANCE = 0.42  # The scale at which the roll is first measured.
_LEAST_CELLS = 6
_LEAST_ROLL, _STRONG_ROLL = 0.6, 3.5  # In pixels at a corner.


def _start(view: View, kernel: Tensor) -> Tensor:
    """The single kernel, with room for the longer ones that roll gives the corners."""
    least = max(min(max(view.shape) / 24, 61), min(max(kernel.shape), 39))
    window = min(odd(max(1.3 * span(kernel) + 10, least)), largest_window(view.shape))
    wide = kernels.pad_window(kernel, (2 * max(kernel.shape) + 1,) * 2)
    return kernels.project(kernels.pad_window(kernels.centred(wide), (window, window)))


def _freed(field: Blur, sight: Sight) -> Blur:
    """With each patch's own kernel, which may show what no camera path does."""
    own = kernels.centred(kernels.prune(sight.kernels, sight.kernels.new_tensor(0.03)))
    return field.with_stack(stack_of(field).index_copy(0, sight.chosen, own))


def propose(scene: Scene, standing: Standing) -> Iterator[Candidate]:
    wishes, tools, best = scene.wishes, scene.tools, standing.best_kernel
    is_asked = wishes.blur == "varying"
    is_open = wishes.blur == "auto" and tools.night is not None and not wishes.region
    if not is_asked and (standing.leader.origin == Source.LENS or not is_open):
        return
    work = scene.whole_work
    start = _start(work, best.kernel)
    boxes = layout(work.shape, side := start.shape[-1])[1]
    if len(boxes) < _LEAST_CELLS and not is_asked:
        return
    # Roll misleads the choice of solver and of curve, unless JPEG's grid bears them out.
    is_doubted = not scene.has_jpeg_grid and wishes.gamma in (None, 1)
    solver = FieldSolver(driver := tools.solver if is_doubted else best.solver, tools.tie)
    gamma = best.gamma if best.in_light and not is_doubted else None
    patches, holes = starts.patches_shown(work, boxes, driver, gamma)
    places = places_of(boxes, work.shape, start)
    sights = solver.iterate(patches, start, places, holes)
    glance = next(sight for sight in sights if sight.scale[0] > _GLANCE)
    roll = float(solver.path(glance).roll.detach()) / glance.scale[0]
    if roll < _LEAST_ROLL and best.worst_gain > MARGINS.sure and not is_asked:
        return
    if roll > _STRONG_ROLL:  # The one kernel then fits few patches, and is a bad start.
        solver.reduction = math.inf
        sights = solver.iterate(patches, kernels.identity(shape_of(start), start), places, holes)
    path = solver.path(sight := [glance, *sights][-1])
    field, roll = field_of(path, work.shape, side), float(path.roll.detach())
    if roll > _LEAST_ROLL or is_asked:
        yield best.varied(Source.FIELD, blur=field, solver=driver, roll=roll)
    if standing.leader.worst_gain < MARGINS.good:
        yield best.varied(Source.FREE_FIELD, blur=_freed(field, sight), solver=driver, roll=roll)
