"""Regimes that take one loss for a whole solve: by backprop, or by nudging."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.numbers import Number, RisingRows, copies_of, learned, one_for_each_picture
from unrolled.data.pairs import Pairs
from unrolled.ops.gates import smooth_thresholds
from unrolled.training.kernel_error import KernelError
from unrolled.training.regimes import Regime, stages

_NUDGE = 0.15  # In a schedule's logarithm.
_LARGEST_DIFFERENCE = 0.7  # In the loss, so that one failure cannot outweigh many successes.


class Solve(NamedTuple):
    """Each has one value for each picture."""

    loss: Tensor
    importance: Tensor


def _damp(estimate: Tensor, limit: float, importance: Tensor) -> None:
    """Bound how far each picture's loss may seem to move, for a relative change of ``estimate``."""

    def size(tensor: Tensor) -> Tensor:
        return torch.linalg.vector_norm(tensor.detach(), dim=(1, 2, 3), keepdim=True)

    if limit and estimate.requires_grad:
        most = limit / (size(estimate) + 1e-12)
        estimate.register_hook(lambda slope: slope * (most * importance / size(slope)).clamp(max=1))


def solve(solver: Solver, pairs: Pairs, loss: nn.Module, regime: Regime) -> Solve:
    """The loss at the end, plus a multiple of the mean at the coarser levels' ends.

    Those tell a coarse level what it did wrong even where the finer ones fail whatever it does.
    """
    losses = []
    importance = pairs.blurred.new_ones(len(pairs.blurred), 1, 1, 1)
    for state, level, _, _, is_last, ends_level in stages(solver, pairs):
        # A failing solve is chaotic. Undamped, its noise would drown what it has to teach.
        _damp(state.kernel, regime.sensitivity, importance)
        _damp(state.edges, regime.sensitivity, importance)
        if ends_level and (is_last or regime.coarse_weight):
            losses.append(loss(state, level, pairs).flatten().expand(len(importance)))
    if regime.failure_weight > 1:
        # No gradient shows a solve that is about to fail, so those that did must count for more.
        ratios = KernelError(state.kernel.detach(), pairs.kernel).error_ratio().nan_to_num(1)
        importance *= ratios.clamp(1, regime.failure_weight).view_as(importance)
    *coarse, last = losses
    total = last + regime.coarse_weight * torch.stack(coarse).mean(0) if coarse else last
    return Solve(total, importance.flatten())


class Gradients(NamedTuple):
    loss: Tensor
    numbers: dict[str, Tensor]
    """By name, with the pictures along the last axis."""
    networks: Sequence[Tensor]
    """Summed over the pictures."""


def _networks(solver: Solver) -> list[nn.Parameter]:
    return [weight for name, weight in solver.named_parameters() if not name.endswith(".raw")]


def gradients_of(solver: Solver, pairs: Pairs, loss: nn.Module, regime: Regime) -> Gradients:
    """Through a solve with smooth thresholds. Each picture's is clipped, and then weighted."""
    count = len(pairs.blurred)
    copies = {name: copy.requires_grad_() for name, copy in copies_of(solver, count).items()}
    with one_for_each_picture(solver, copies), smooth_thresholds(regime.threshold_width):
        losses, importance = solve(solver, pairs, loss, regime)
    inputs = [*copies.values(), *_networks(solver)]
    found = torch.autograd.grad((losses * importance).sum(), inputs, materialize_grads=True)
    own = dict(zip(copies, found, strict=False))
    rows = [losses.new_zeros(1, count), *(gradient.reshape(-1, count) for gradient in own.values())]
    kept = ((regime.clip or torch.inf) * importance / torch.cat(rows).norm(dim=0)).clamp(max=1)
    clipped = {name: (gradient * kept).nan_to_num(0) for name, gradient in own.items()}
    return Gradients(losses.detach(), clipped, found[len(own) :])


def _with_gradient(values: Tensor, gradient: Tensor) -> Tensor:
    """A zero, through which backprop gives ``values`` that gradient."""
    return ((values - values.detach()) * gradient).sum()


def _with_gradients(solver: Solver, gradients: dict[str, Tensor]) -> Tensor | int:
    named = learned(solver)
    return sum(_with_gradient(named[name].raw, g.mean(-1)) for name, g in gradients.items())


def whole(solver: Solver, pairs: Pairs, loss: nn.Module, regime: Regime) -> Iterator[Tensor]:
    """Through the whole solve, with no cut."""
    losses, numbers, sums = gradients_of(solver, pairs, loss, regime)
    means = (total.nan_to_num(0, 0, 0) / len(losses) for total in sums)
    networks = sum(map(_with_gradient, _networks(solver), means))
    yield losses.mean() + _with_gradients(solver, numbers) + networks


def _smooth_noise(number: Number, count: int, generator: torch.Generator) -> Tensor:
    """Along a table's row, an offset and a tilt: independent nudges would cancel in the solve."""
    shape, offset = number.raw.shape, number.offset()[..., None]
    rows = (*shape[:-1], 1) if shape else ()
    first, second = torch.randn(2, *rows, count, generator=generator).to(offset)
    if not shape:
        return first
    ramp = torch.linspace(-1, 1, shape[-1]).to(offset)[:, None]
    return first * offset + second * (1 - offset if isinstance(number, RisingRows) else ramp)


def nudged(
    solver: Solver, pairs: Pairs, loss: nn.Module, regime: Regime, seed: int
) -> Iterator[Tensor]:
    """Solve twice, with all values nudged one way and then the other (Salimans et al. 2017).

    The difference is noisy, but it sees what backprop cannot: a solve that tips into failure.
    """
    count, generator = len(pairs.blurred), torch.Generator().manual_seed(seed)
    named, held, ends = learned(solver), copies_of(solver, count), []
    nudges = {name: _NUDGE * _smooth_noise(named[name], count, generator) for name in named}
    for sign in (1, -1):
        moved = {name: held[name] + sign * nudges[name] for name in named}
        with torch.no_grad(), one_for_each_picture(solver, moved):
            ends.append(solve(solver, pairs, loss, regime).loss)
    slopes = ((ends[0] - ends[1]) / 2).clamp(-_LARGEST_DIFFERENCE, _LARGEST_DIFFERENCE)
    gradients = {name: slopes * nudge / _NUDGE**2 for name, nudge in nudges.items()}
    yield ((ends[0] + ends[1]) / 2).mean() + _with_gradients(solver, gradients)
