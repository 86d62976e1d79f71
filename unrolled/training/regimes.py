"""Ways to turn a batch into losses. The optimiser steps once for each loss that is yielded."""

from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.numbers import RisingRows, learned
from unrolled.core.solver import Progress, last
from unrolled.data.pairs import Pairs
from unrolled.errors import UnrolledError
from unrolled.ops.fourier import shape_of

_REGIMES = ("backprop", "greedy", "nudged")


@dataclass(frozen=True)
class Regime:
    """See ``training`` in configs/train.yaml."""

    name: str
    truncate: int
    levels: int | None
    threshold_width: float = 0.0
    coarse_weight: float = 0.0
    clip: float = 0.0
    sensitivity: float = 0.0
    failure_weight: float = 1.0

    def __post_init__(self) -> None:
        if self.name not in _REGIMES:
            raise UnrolledError(
                f"training.regime is one of {', '.join(_REGIMES)}, not '{self.name}'"
            )


def stages(solver: Solver, pairs: Pairs, truncate: int | None = None) -> Iterator[Progress]:
    window = shape_of(pairs.kernel)
    return solver.iterate(pairs.blurred, window, truncate, pairs.ignored, pairs.hint)


def final(solver: Solver, pairs: Pairs) -> Progress:
    return last(stages(solver, pairs))


@torch.no_grad()
def skip(running: Iterator[Progress], count: int) -> None:
    """Run that many stages, with no gradient."""
    deque(islice(running, count), maxlen=0)


def backprop(
    solver: Solver,
    pairs: Pairs,
    loss: nn.Module,
    truncate: int,
    levels: int | None = None,
) -> Iterator[Tensor]:
    """Through ``truncate`` stages at a time. With ``levels``, at that many of the finest only."""
    running = stages(solver, pairs, truncate)
    if levels:  # No gradient reaches the coarser ones.
        skip(running, sum(map(len, solver.plan(shape_of(pairs.kernel))[:-levels])))
    for progress in running:
        if progress.cut:
            yield loss(progress.state, progress.level, pairs).mean()


def greedy_stage(solver: Solver, pairs: Pairs, progress: float) -> int:
    """Each stage in turn gets an equal share of the run."""
    return int(progress * sum(map(len, solver.plan(shape_of(pairs.kernel)))))


def greedy(solver: Solver, pairs: Pairs, loss: nn.Module, stage: int) -> Iterator[Tensor]:
    """Through one stage only, on what the earlier ones give it (Zuo et al. 2015)."""
    running = stages(solver, pairs, truncate=1)
    skip(running, stage)
    progress = next(running)
    with ExitStack() as stack:
        for table in learned(solver).values():
            if isinstance(table, RisingRows):
                stack.enter_context(table.learning_from(progress.at.iteration))
        yield loss(progress.state, progress.level, pairs).mean()
