"""Which of a model's values are ever read, so that nothing else is shown or exported."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import torch
from torch import nn

from unrolled.core.numbers import Number, numbers
from unrolled.core.schedules import Geometric, PerIteration, Schedule, Tick
from unrolled.core.solver import Solver, Stage
from unrolled.paths import is_known

_WIDEST = (2**16, 2**16)


def schedules_in(step: nn.Module, at: Tick) -> Iterator[Schedule]:
    """Those that it reads there. A step that is told to ``keep_edges`` reads none."""
    if isinstance(step, Schedule):
        yield step
    elif not getattr(step, "keep_edges", False):
        idle = step.opening if isinstance(step, Stage) and at.iteration else None
        for part in step.children():
            if part is not idle:
                yield from schedules_in(part, at)


def _reads_at_own_tick(step: nn.Module) -> bool:
    """Someone else's step may read its schedules anywhere, and one with ``edge_scale`` does."""
    return all(is_known(part) and not hasattr(part, "edge_scale") for part in step.modules())


def _ticks(module: nn.Module) -> dict[Schedule, set[Tick]]:
    """For each schedule of which it is known, all the ticks at which any window reads it."""
    runs: dict[nn.Module, set[Tick]] = defaultdict(set)
    for loop in module.modules():
        if isinstance(loop, Solver):
            for stage, at in (step for level in loop.plan(_WIDEST) for step in level):
                runs[stage].add(at)
        elif isinstance(step := getattr(loop, "step", None), nn.Module):
            count = getattr(loop, "iterations", 0)
            if type(loop).__module__.startswith("unrolled."):
                runs[step].update(Tick(0, index) for index in range(count))
    ticks: dict[Schedule, set[Tick]] = {}
    for stage in filter(_reads_at_own_tick, runs):
        for schedule in (part for part in stage.modules() if isinstance(part, Schedule)):
            ticks.setdefault(schedule, set())
        for at in runs[stage]:
            for schedule in schedules_in(stage, at):
                ticks[schedule].add(at)
    return ticks


def _read_parts(schedule: Schedule, ticks: set[Tick]) -> dict[Number, Any]:
    """None stands for a number that is not read at all."""
    if not ticks:
        return dict.fromkeys(numbers(schedule).values())
    parts: dict[Number, Any] = {}
    if isinstance(schedule, PerIteration):
        table, lengths = schedule.values().tolist(), defaultdict[int, int](int)
        for level, iteration in ticks:
            row = min(level, len(table) - 1)
            lengths[row] = max(lengths[row], iteration + 1)
        parts[schedule.values] = [table[row][: lengths[row]] for row in range(max(lengths) + 1)]
    if isinstance(schedule, Geometric):
        if not any(at.iteration for at in ticks):
            parts[schedule.factor] = None
        if not any(at.level for at in ticks):
            parts[schedule.level_factor] = None
        if schedule.corrections:
            count = sum(at.level == 0 for at in ticks)
            parts[schedule.correction] = schedule.correction().tolist()[:count]
    return parts


@torch.no_grad()
def used_values(module: nn.Module) -> dict[str, Any]:
    """Each number by its dotted name, as plain values. A row ends where its level does."""
    parts: dict[Number, Any] = {}
    for schedule, ticks in _ticks(module).items():
        parts |= _read_parts(schedule, ticks)
    values = {name: parts.get(n, n().tolist()) for name, n in numbers(module).items()}
    return {name: value for name, value in values.items() if value is not None}
