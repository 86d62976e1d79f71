"""Training a field solver, or its tie alone, on pairs from a turning camera."""

from collections.abc import Iterator

from torch import Tensor

from unrolled.core.field_solver import FieldSolver, cut, layout, places_of
from unrolled.data.pairs import Pairs
from unrolled.errors import UnrolledError
from unrolled.non_blind.restoring import restore_with
from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import peak
from unrolled.ops.precision import full_precision
from unrolled.store.loading import load_model
from unrolled.training.kernel_error import KernelError
from unrolled.training.task import PICTURES, Task


class FieldTask(Task):
    score_names = ("loss", "error_ratio")

    def __init__(self, solver: FieldSolver) -> None:
        self.solver = solver

    def _errors(self, pairs: Pairs) -> Iterator[KernelError]:
        shape = shape_of(pairs.blurred)
        boxes = layout(shape, pairs.kernel.shape[-1])[1]
        if (len(pairs.blurred), len(pairs.kernel)) != (1, len(boxes)):
            raise UnrolledError("a field is trained on data=turning")
        patches = cut(pairs.blurred, boxes)
        places, solver = places_of(boxes, shape, patches), self.solver.to(patches.device)
        for sight in solver.iterate(patches, pairs.given_kernel, places, truncate=True):
            if sight.scale != (1, 1):
                with full_precision(patches):
                    error = KernelError(sight.kernels, pairs.kernel[sight.chosen], sight.scale)
                yield error
        with full_precision(patches):
            tied = solver.path(sight).kernels_at(places, pairs.kernel.shape[-1])
            error = KernelError(tied, pairs.kernel)
        yield error

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        return (error.log_error().mean() for error in self._errors(pairs))

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        *_, error = self._errors(pairs)
        return error.log_error(), error.error_ratio()

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        field = self.solver.to(pairs.blurred.device)(pairs.blurred, pairs.given_kernel)
        found = field.kernels.flatten(0, 1)[:, None]
        deconvolver = load_model("quick").module.to(found.device)
        return {
            "kernels: estimated, true": (found / peak(found), pairs.kernel / peak(pairs.kernel)),
            PICTURES: (pairs.blurred, restore_with(deconvolver, pairs.blurred, field), pairs.sharp),
        }
