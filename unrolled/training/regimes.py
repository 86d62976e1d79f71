"""Ways to turn a batch into losses. The optimiser steps once for each loss that is yielded."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import torch
from torch import Tensor, nn
from torch.nn.utils import parameters_to_vector

from unrolled.core import Solver
from unrolled.core.numbers import learned, one_for_each_picture
from unrolled.core.solver import Progress
from unrolled.data.pairs import Examples, Pairs
from unrolled.errors import UnrolledError
from unrolled.ops.fourier import shape_of
from unrolled.ops.gates import smooth_thresholds

_NUDGE = 0.25  # In a schedule's logarithm.
_LARGEST_DIFFERENCE = 0.2  # In the loss, so that one failure cannot outweigh many successes.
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

    def __post_init__(self) -> None:
        if self.name not in _REGIMES:
            raise UnrolledError(
                f"training.regime is one of {', '.join(_REGIMES)}, not '{self.name}'"
            )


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
    """Through ``truncate`` stages at a time. With ``levels``, at that many of the finest only."""
    running = stages(solver, pairs, truncate)
    if levels:  # No gradient reaches the coarser ones.
        skip(running, sum(map(len, solver.plan(shape_of(pairs.kernel))[:-levels])))
    for progress in running:
        if progress.cut:
            yield loss(progress.state, progress.level, pairs).mean()


def whole_loss(
    solver: Solver, pairs: Pairs | Examples, loss: nn.Module, coarse_weight: float
) -> Tensor:
    """Each picture's loss at the end, plus a multiple of the mean at the coarser levels' ends.

    Those tell a coarse level what it did wrong even where the finer ones fail whatever it does.
    """
    ends = {steps[-1] for steps in solver.plan(shape_of(pairs.kernel))}
    *coarse, last = (
        loss(state, level, pairs)
        for state, level, at, stage, cut in stages(solver, pairs)
        if (stage, at) in ends and (cut or coarse_weight)
    )
    return last + coarse_weight * torch.stack(coarse).mean(0) if coarse else last


def solved_apart(
    solver: Solver, pairs: Pairs | Examples, loss: nn.Module, regime: Regime
) -> tuple[Tensor, dict[str, Tensor]]:
    """Each picture's loss after a solve with smooth thresholds, and its copy of the numbers."""
    with (
        one_for_each_picture(solver, len(pairs.blurred)) as copies,
        smooth_thresholds(regime.threshold_width),
    ):
        return whole_loss(solver, pairs, loss, regime.coarse_weight), copies


def clipped_gradients(
    losses: Tensor, copies: dict[str, Tensor], clip: float, keep_graph: bool = False
) -> tuple[dict[str, Tensor], Tensor]:
    """Each picture's gradient, cut to a norm of ``clip``; and the share of it that was kept.

    A solve on the brink of failing has a huge gradient, which would drown all the others.
    """
    own = torch.autograd.grad(
        losses.sum(), list(copies.values()), retain_graph=keep_graph, materialize_grads=True
    )
    norms = torch.cat([gradient.reshape(-1, gradient.shape[-1]) for gradient in own]).norm(dim=0)
    kept = ((clip or torch.inf) / norms).clamp(max=1).nan_to_num(0)
    return {name: (g * kept).nan_to_num(0) for name, g in zip(copies, own, strict=True)}, kept


def whole(
    solver: Solver, pairs: Pairs | Examples, loss: nn.Module, regime: Regime
) -> Iterator[Tensor]:
    """Through the whole solve, with no cut."""
    losses, copies = solved_apart(solver, pairs, loss, regime)
    if not copies:
        yield losses.mean()
        return
    has_weights = sum(p.requires_grad for p in solver.parameters()) > len(copies)
    gradients, kept = clipped_gradients(losses, copies, regime.clip, keep_graph=has_weights)
    # Terms of value zero, whose gradients are the clipped ones.
    terms = [((losses - losses.detach()) * kept).mean()] if has_weights else []
    for name, number in learned(solver).items():
        terms.append(((number.raw - number.raw.detach()) * gradients[name].mean(-1)).sum())
    yield losses.detach().mean() + torch.stack(terms).sum()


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
    yield loss(progress.state, progress.level, pairs).mean()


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
            ends.append(loss(last.state, last.level, pairs).mean())
        _assign(parameters, held)
    slope = ((ends[0] - ends[1]) / 2).clamp(-_LARGEST_DIFFERENCE, _LARGEST_DIFFERENCE)
    along = (parameters_to_vector(parameters) - held) @ nudge / _NUDGE**2
    yield (ends[0] + ends[1]) / 2 + slope * along


def _assign(parameters: list[nn.Parameter], values: Tensor) -> None:
    parts = values.split([parameter.numel() for parameter in parameters])
    for parameter, part in zip(parameters, parts, strict=True):
        parameter.copy_(part.view_as(parameter))
