"""Ways to turn a batch into losses. The optimiser steps once for each loss that is yielded."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

import torch
from torch import Tensor, nn
from torch.nn.utils import parameters_to_vector

from unrolled.core import Solver
from unrolled.core.solver import Progress
from unrolled.data.pairs import Examples, Pairs
from unrolled.ops.fourier import shape_of

_NUDGE = 0.25  # In a schedule's logarithm.
_LARGEST_DIFFERENCE = 0.2  # In the loss, so that one failure cannot outweigh many successes.


def stages(
    solver: Solver, pairs: Pairs | Examples, truncate: int | None = None
) -> Iterator[Progress]:
    pairs, window = Examples(*pairs), shape_of(pairs.kernel)
    return solver.iterate(pairs.blurred, window, truncate, pairs.ignored, pairs.hint)


def final(solver: Solver, pairs: Pairs | Examples) -> Progress:
    return deque(stages(solver, pairs), maxlen=1)[0]


@torch.no_grad()
def skip(running: Iterator[Progress], count: int) -> None:
    """Run that many stages, with no gradient."""
    deque(islice(running, count), maxlen=0)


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
    running = stages(solver, pairs, truncate)
    if truncate and levels:  # No gradient reaches the coarser ones.
        skip(running, sum(map(len, solver.plan(shape_of(pairs.kernel))[:-levels])))
    for progress in running:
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
    skip(running, stage)
    progress = next(running)
    yield loss(progress.state, progress.level, pairs)


def _smooth_noise(values: Tensor, generator: torch.Generator) -> Tensor:
    """Along a table's row, an offset and a tilt: independent nudges would cancel in the solve."""
    rows = (*values.shape[:-1], 1) if values.ndim else ()
    offset, tilt = torch.randn(2, *rows, generator=generator).to(values)
    if not values.ndim:
        return offset
    return offset + tilt * torch.linspace(-1, 1, values.shape[-1]).to(values)


def nudged(solver: Solver, pairs: Pairs | Examples, loss: nn.Module, seed: int) -> Iterator[Tensor]:
    """Solve twice, with all values nudged one way and then the other (Salimans et al. 2017).

    The difference sees what backprop cannot: edges that cross a threshold, and solves that fail.
    """
    parameters, generator = list(solver.parameters()), torch.Generator().manual_seed(seed)
    held = parameters_to_vector(parameters).detach()
    nudge = _NUDGE * torch.cat([_smooth_noise(p, generator).flatten() for p in parameters])
    ends = []
    with torch.no_grad():
        for values in (held + nudge, held - nudge):
            _assign(parameters, values)
            last = final(solver, pairs)
            ends.append(loss(last.state, last.level, pairs))
        _assign(parameters, held)
    slope = ((ends[0] - ends[1]) / 2).clamp(-_LARGEST_DIFFERENCE, _LARGEST_DIFFERENCE)
    along = (parameters_to_vector(parameters) - held) @ nudge / _NUDGE**2
    yield (ends[0] + ends[1]) / 2 + slope * along


def _assign(parameters: list[nn.Parameter], values: Tensor) -> None:
    parts = values.split([parameter.numel() for parameter in parameters])
    for parameter, part in zip(parameters, parts, strict=True):
        parameter.copy_(part.view_as(parameter))
