"""Every number that a paper fixes is a schedule: bounded by construction, frozen or learned."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

from unrolled.core.level import Level
from unrolled.errors import UnrolledError

Bounds = Sequence[float] | None


class Tick(NamedTuple):
    """Where a solver is. Level zero is the finest; iterations count from zero in each level."""

    level: int = 0
    iteration: int = 0


class Number(nn.Module):
    """Values kept as logarithms, or as logits between ``bounds``, so none can leave its range.

    ``pace`` scales how far one step of an optimiser moves the logarithms.
    """

    raw: Tensor

    def __init__(self, values: Any, bounds: Bounds = None, pace: float = 1.0) -> None:
        super().__init__()
        self.pace = pace
        self.bounds = None if bounds is None else (float(bounds[0]), float(bounds[1]))
        self.register_buffer("raw", self._encode(values))

    def _encode(self, values: Any) -> Tensor:
        try:
            values = torch.as_tensor(values, dtype=torch.float64, device="cpu")
        except (TypeError, ValueError) as error:
            raise UnrolledError("a schedule takes plain numbers, in rows of one length") from error
        low, high = self.bounds or (0.0, torch.inf)
        slack = 1e-6 if self.bounds else 0.0
        if not ((values >= low - slack) & (values <= high + slack) & values.isfinite()).all():
            raise UnrolledError(f"a schedule's values must lie between {low:g} and {high:g}")
        if self.bounds is None:
            return (values.log() / self.pace).float()
        return ((values - low) / (high - low)).logit(eps=1e-9).float()

    def forward(self) -> Tensor:
        if self.bounds is None:
            return (self.raw * self.pace).exp()
        low, high = self.bounds
        return (low + (high - low) * self.raw.sigmoid()).clamp(low, high)

    def assign(self, values: Any) -> None:
        raw = self._encode(values)
        if raw.shape != self.raw.shape:
            raise UnrolledError(f"expected {tuple(self.raw.shape)} values, not {tuple(raw.shape)}")
        self.raw.data.copy_(raw)

    def release(self) -> None:
        """Turn the values into a trainable parameter."""
        raw = self.raw.detach()
        del self.raw
        self.raw = nn.Parameter(raw)


class Schedule(nn.Module):
    """Gives a number for each ``Tick``."""

    def forward(self, at: Tick) -> Tensor:
        raise NotImplementedError

    def on(self, level: Level, at: Tick) -> Tensor:
        """The number for this level's pictures. It may be one for each: (batch, 1, 1, 1)."""
        value: Tensor = self(at)
        return value


class Constant(Schedule):
    """One value: not negative, or else within ``bounds``."""

    def __init__(self, value: float, bounds: Bounds = None) -> None:
        super().__init__()
        self.value = Number(value, bounds)

    def forward(self, at: Tick) -> Tensor:
        return self.value()


class Geometric(Schedule):
    """``start * factor^iteration * level_factor^level``, held within ``limits``.

    The first ``corrections`` iterations of the finest level each have a further multiplier, which
    starts at one. Learning those refines the result and cannot upset the coarse levels.
    """

    def __init__(
        self,
        start: float,
        factor: float = 1.0,
        level_factor: float = 1.0,
        limits: Bounds = None,
        corrections: int = 0,
    ) -> None:
        super().__init__()
        self.start = Number(start)
        # A change in a factor is multiplied by the iteration, so factors must learn more slowly.
        self.factor = Number(factor, pace=0.1)
        self.level_factor = Number(level_factor, pace=0.3)
        self.limits, self.corrections = limits, corrections
        if corrections:
            self.correction = Number([1.0] * corrections)

    def forward(self, at: Tick) -> Tensor:
        value = self.start() * self.factor() ** at.iteration * self.level_factor() ** at.level
        if at.level == 0 and at.iteration < self.corrections:
            value = value * self.correction()[at.iteration]
        return value if self.limits is None else value.clamp(*self.limits)


class Adaptive(Geometric):
    """A ``Geometric`` that also follows the picture, through ``on``. It is multiplied by

        max(1, noise / 0.004)^noise_power  contrast^contrast_power  (pixels / 256^2)^area_power

    All three are those of the full-size picture. Below 0.4%, other errors outweigh the noise.
    """

    def __init__(
        self,
        start: float,
        factor: float = 1.0,
        level_factor: float = 1.0,
        limits: Bounds = None,
        corrections: int = 0,
        noise_power: float = 0.0,
        contrast_power: float = 0.0,
        area_power: float = 0.0,
    ) -> None:
        super().__init__(start, factor, level_factor, limits, corrections)
        self.noise_power = Number(noise_power, bounds=(-3, 3))
        self.contrast_power = Number(contrast_power, bounds=(-3, 3))
        self.area_power = Number(area_power, bounds=(-1, 1))

    def on(self, level: Level, at: Tick) -> Tensor:
        (height, width), (down, across) = level.shape, level.scale
        noise = (level.noise / (0.004 * down)).clamp(min=1) ** self.noise_power()
        area = (height * width / (down * across * 256**2)) ** self.area_power()
        value: Tensor = self(at) * area * noise * level.contrast ** self.contrast_power()
        return value if self.limits is None else value.clamp(*self.limits)


class PerIteration(Schedule):
    """A table of ``levels`` by ``iterations``; each row starts as a ramp from start to end.

    Coarser levels share the last row, and later iterations the last column.
    With ``rising``, no row ever decreases.
    """

    def __init__(
        self,
        start: float,
        iterations: int,
        end: float | None = None,
        levels: int = 1,
        bounds: Bounds = None,
        rising: bool = False,
    ) -> None:
        super().__init__()
        ends = torch.tensor([start, start if end is None else end], dtype=torch.float64)
        progress = torch.linspace(0, 1, iterations, dtype=torch.float64)
        if bounds is None:
            ramp = ends[0] * (ends[1] / ends[0]) ** progress
        else:
            ramp = ends[0] + (ends[1] - ends[0]) * progress
        self.values = Number(ramp.repeat(levels, 1), bounds)
        self.rising = rising

    def forward(self, at: Tick) -> Tensor:
        table = self.values()
        row = table[min(at.level, len(table) - 1)]
        if self.rising:
            row = row.sort(stable=True).values
        return row[min(at.iteration, len(row) - 1)]


def as_schedule(value: Schedule | float) -> Schedule:
    """Let a config write a constant as a plain number."""
    return value if isinstance(value, Schedule) else Constant(value)


def numbers(module: nn.Module) -> dict[str, Number]:
    return {name: part for name, part in module.named_modules() if isinstance(part, Number)}


def matching(module: nn.Module, patterns: Sequence[str]) -> list[str]:
    """The dotted names of the numbers that any of the patterns names, or lies above."""
    return [
        name
        for name in numbers(module)
        if any(fnmatchcase(name, p) or fnmatchcase(name, f"{p}.*") for p in patterns)
    ]


def release(module: nn.Module, patterns: Sequence[str]) -> None:
    """Make trainable the schedules, or parts of schedules, whose dotted names match."""
    for pattern in patterns:
        if not matching(module, [pattern]):
            raise UnrolledError(f"learn: no schedule is named '{pattern}'")
    for name in matching(module, patterns):
        number = numbers(module)[name]
        # Zero has no logarithm to learn: a term that is switched off stays off.
        if number.raw.isfinite().all():
            number.release()
