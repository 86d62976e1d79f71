"""Ways to turn a batch into losses. The optimiser steps once for each loss that is yielded."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.solver import Progress
from unrolled.data.pairs import Examples, Pairs
from unrolled.ops.fourier import shape_of


def stages(
    solver: Solver, pairs: Pairs | Examples, truncate: int | None = None
) -> Iterator[Progress]:
    pairs, window = Examples(*pairs), shape_of(pairs.kernel)
    return solver.iterate(pairs.blurred, window, truncate, pairs.ignored, pairs.hint)


def final(solver: Solver, pairs: Pairs | Examples) -> Progress:
    return deque(stages(solver, pairs), maxlen=1)[0]


def backprop(
    solver: Solver,
    pairs: Pairs | Examples,
    loss: nn.Module,
    truncate: int,
    levels: int | None = None,
) -> Iterator[Tensor]:
    """Through ``truncate`` stages at a time, or through all of them if it is zero.

    With ``levels``, only that many of the finest levels give a loss.
    """
    for progress in stages(solver, pairs, truncate):
        if progress.cut and (levels is None or progress.at.level < levels):
            yield loss(progress.state, progress.level, pairs)


def greedy_stage(solver: Solver, pairs: Pairs | Examples, progress: float) -> int:
    """Each stage in turn gets an equal share of the run."""
    return int(progress * sum(map(len, solver.plan(shape_of(pairs.kernel)))))


def greedy(
    solver: Solver, pairs: Pairs | Examples, loss: nn.Module, stage: int
) -> Iterator[Tensor]:
    """Through one stage only, on what the earlier ones give it (Zuo et al. 2015)."""
    running = stages(solver, pairs, truncate=1)
    with torch.no_grad():
        for _ in islice(running, stage):
            pass
    progress = next(running)
    yield loss(progress.state, progress.level, pairs)
