"""The loop that every blind method shares."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from torch import Tensor, nn

from unrolled.core import pyramid
from unrolled.core.level import Level
from unrolled.core.numbers import release
from unrolled.core.objectives import edge_misfit, image_misfit
from unrolled.core.schedules import Tick
from unrolled.core.state import State
from unrolled.errors import UnrolledError
from unrolled.ops import kernels
from unrolled.ops.fourier import Shape

Steps = list[tuple[nn.Module, Tick]]


class Stage(nn.Module):
    """One iteration: an image step, a refill of the border, and a kernel step.

    A step is any module with ``forward(state, level, at) -> State``. It may also have
    ``objective(state, level, at) -> Tensor``, which traces report. ``tidying`` is a third step,
    for the kernel once it is fitted. ``opening`` comes before a level's first iteration.
    """

    def __init__(
        self,
        image_step: nn.Module,
        kernel_step: nn.Module,
        tidying: nn.Module | None = None,
        opening: nn.Module | None = None,
    ) -> None:
        super().__init__()
        self.image_step = image_step
        self.kernel_step = kernel_step
        self.tidying = tidying
        self.opening = opening

    def forward(self, state: State, level: Level, at: Tick) -> State:
        if self.opening is not None and at.iteration == 0:
            state = self.opening(state, level, at)
        state = self.image_step(state, level, at).refilled(level)
        state = self.kernel_step(state, level, at)
        return state if self.tidying is None else self.tidying(state, level, at)


class Progress(NamedTuple):
    """The state just after one stage."""

    state: State
    level: Level
    at: Tick
    stage: nn.Module
    cut: bool
    """Whether the graph ends here, so that training should take a loss."""
    ends_level: bool


def last(running: Iterator[Progress]) -> Progress:
    """Run to the end, holding one state at a time."""
    for progress in running:
        final = progress
    return final


class Iterate(NamedTuple):
    """One entry of a trace. Each objective has one value per item of the batch."""

    at: Tick
    kernel: Tensor
    image: Tensor
    image_objective: Tensor
    kernel_objective: Tensor


class Solver(nn.Module):
    """Estimates a blur kernel by running a stage again and again, from coarse to fine.

    Args:
        stage: the iteration. Its schedules tell it where it is.
        iterations: how many for each level, finest first; the last number serves the rest.
        ratio: of the sizes of neighbouring levels.
        smallest_kernel: levels are added until the window is this small,
        levels: unless their number is given. With a ratio of one, all are at full size.
        refinement: another stage, run ``refinements`` times at the end, at full size.
        learn: the schedules to train, by dotted name; ``*`` matches anything.
        non_blind: the final deconvolution that goes with this method, or its name. If the
            solver holds the module itself, the two are trained and saved together.
        region_side: ``unrolled.estimate_kernel`` shows the solver about this many pixels, squared.
        night: the name of a second solver, which ``unrolled.deblur`` also tries on a camera's
            picture. With it, ``deblur`` searches more widely, and may choose a kernel field.
        mixed_precision: ``unrolled.estimate_kernel`` may run the networks in bfloat16.
        blank_start: each level starts with no edges. Otherwise it starts from the blurred
            picture's, whose noise can plant a spike in the middle of the kernel.
        round_length: with a ratio of one, the iterations are taken in rounds of this many. Each
            round counts as a level: it starts the image afresh, and centres the kernel.
    """

    def __init__(
        self,
        stage: nn.Module,
        iterations: Sequence[int],
        ratio: float = math.sqrt(2),
        smallest_kernel: float = 6,
        levels: int | None = None,
        refinement: nn.Module | None = None,
        refinements: int = 0,
        learn: Sequence[str] = (),
        non_blind: str | nn.Module = "sparse",
        region_side: int = 512,
        night: str | None = None,
        mixed_precision: bool = False,
        blank_start: bool = False,
        round_length: int | None = None,
    ) -> None:
        super().__init__()
        if ratio < 1 or (ratio == 1 and not levels):
            raise UnrolledError("'ratio' must be above one, or else one with a number of 'levels'")
        if round_length and (ratio, levels) != (1, 1):
            raise UnrolledError("'round_length' needs a 'ratio' of one, and one level")
        self.round_length = round_length
        self.stage, self.iterations = stage, tuple(iterations)
        self.ratio, self.smallest_kernel, self.levels = ratio, smallest_kernel, levels
        self.refinement, self.refinements = refinement, refinements
        self.non_blind, self.region_side, self.night = non_blind, region_side, night
        self.mixed_precision, self.blank_start = mixed_precision, blank_start
        release(self, learn)

    def forward(
        self,
        blurred: Tensor,
        kernel_size: int | Shape = 31,
        ignored: Tensor | None = None,
        hint: Tensor | None = None,
    ) -> Tensor:
        """Kernels (batch, 1, rows, columns) for pictures (batch, channels, height, width).

        For ``ignored`` and ``hint``, see ``Level``.
        """
        return last(self.iterate(blurred, kernel_size, ignored=ignored, hint=hint)).state.kernel

    def refine(self, full: Level, kernel: Tensor, reduction: float = 1.0) -> Tensor:
        """Carry on from ``kernel``, at the levels reduced by at most ``reduction``."""
        return last(self.descend(full, kernel, reduction)).state.kernel

    def plan(self, kernel_shape: Shape, reduction: float = math.inf) -> list[Steps]:
        """The stages to run, level by level, coarsest first, from at most ``reduction``."""
        count = self.levels or pyramid.count_levels(kernel_shape, self.ratio, self.smallest_kernel)
        lengths = [self.iterations[min(n, len(self.iterations) - 1)] for n in range(count)]
        if most := self.round_length:
            lengths = [min(most, left) for left in range(lengths[0], 0, -most)]
        plan = [
            [(self.stage, Tick(level, index)) for index in range(length)]
            for level, length in reversed(list(enumerate(lengths)))
            if self.ratio**level <= reduction * 1.001
        ]
        if self.refinement is not None:
            plan[-1] += [(self.refinement, Tick(0, index)) for index in range(self.refinements)]
        return plan

    def iterate(
        self,
        blurred: Tensor,
        kernel_size: int | Shape = 31,
        truncate: int | None = None,
        ignored: Tensor | None = None,
        hint: Tensor | None = None,
    ) -> Iterator[Progress]:
        """Run stage by stage; ``truncate`` cuts the graph that often and after each level."""
        shape = (kernel_size, kernel_size) if isinstance(kernel_size, int) else kernel_size
        full = pyramid.full_level(blurred, (shape[0], shape[1]), ignored=ignored, hint=hint)
        return self.descend(full, truncate=truncate)

    def descend(
        self,
        full: Level,
        kernel: Tensor | None = None,
        reduction: float = math.inf,
        truncate: int | None = None,
    ) -> Iterator[Progress]:
        """The loop from coarse to fine. It starts from ``kernel``, or else from no blur."""
        scale = full.scale
        for steps in self.plan(full.kernel_shape, reduction):
            coarseness = steps[0][1].level
            level = pyramid.reduced_level(full, self.ratio**coarseness)
            if kernel is None:
                kernel = kernels.identity(level.kernel_shape, full.picture)
            else:
                kernel = kernels.rescaled(kernel, level.kernel_shape, scale, level.scale)
            state, scale = State.start(level, kernel, self.blank_start), level.scale
            for count, (stage, at) in enumerate(steps, start=1):
                state, ends = stage(state, level, at), count == len(steps)
                cut = (ends or count % truncate == 0) if truncate else ends and coarseness == 0
                yield Progress(state, level, at, stage, cut, ends)
                if cut:
                    state = state.detach()
            kernel = state.kernel

    def trace(self, blurred: Tensor, kernel_size: int | Shape = 31) -> list[Iterate]:
        """Kernel, image and objectives after every stage.

        A step that names no objective is reported by its misfit to the data.
        """
        trace = []
        for state, level, at, stage, *_ in self.iterate(blurred, kernel_size):
            objectives = []
            for name, misfit in (("image_step", image_misfit), ("kernel_step", edge_misfit)):
                objective = getattr(getattr(stage, name, None), "objective", None)
                objectives.append(
                    objective(state, level, at) if objective else misfit(state, level)
                )
            trace.append(Iterate(at, state.kernel, level.crop(state.image), *objectives))
        return trace
