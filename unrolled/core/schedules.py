"""Every number that a paper fixes is a schedule: it may change with the level and iteration."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from unrolled.core.level import Level
from unrolled.core.numbers import Bounds, Number, RisingRows
from unrolled.errors import UnrolledError


class Tick(NamedTuple):
    """Where a solver is. Level zero is the finest; iterations count from zero in each level."""

    level: int = 0
    iteration: int = 0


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
    With an ``edge_power``, a power of the level's ``edge_strength`` is a fourth factor.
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
        edge_power: float | None = None,
    ) -> None:
        super().__init__(start, factor, level_factor, limits, corrections)
        self.noise_power = Number(noise_power, bounds=(-3, 3))
        self.contrast_power = Number(contrast_power, bounds=(-3, 3))
        self.area_power = Number(area_power, bounds=(-1, 1))
        self.edge_power = None if edge_power is None else Number(edge_power, bounds=(-3, 3))

    def powers(self) -> list[Number]:
        usual = [self.noise_power, self.contrast_power, self.area_power]
        return usual if self.edge_power is None else [*usual, self.edge_power]

    def on(self, level: Level, at: Tick) -> Tensor:
        (height, width), (down, across) = level.shape, level.scale
        noise = (level.noise / (0.004 * down)).clamp(min=1) ** self.noise_power()
        area = (height * width / (down * across * 256**2)) ** self.area_power()
        value: Tensor = self(at) * area * noise * level.contrast ** self.contrast_power()
        if self.edge_power is not None:
            value = value * level.edge_strength ** self.edge_power()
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
        rows = ramp.repeat(levels, 1)
        self.values = RisingRows(rows.sort().values, bounds) if rising else Number(rows, bounds)
        self.rising = rising

    def forward(self, at: Tick) -> Tensor:
        table = self.values()
        return table[min(at.level, len(table) - 1), min(at.iteration, table.shape[1] - 1)]


def as_schedule(value: Schedule | float) -> Schedule:
    """Let a config write a constant as a plain number."""
    return value if isinstance(value, Schedule) else Constant(value)


def as_uniform(value: Schedule | float) -> Schedule:
    """For a number that is read where no picture is at hand."""
    if isinstance(value, Adaptive) and any(power.raw.any() for power in value.powers()):
        raise UnrolledError(
            "GST's exponent, EPLL's patch_noise and a tie's numbers cannot follow the picture; "
            "use Geometric there, not Adaptive"
        )
    return as_schedule(value)
