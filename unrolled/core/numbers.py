"""The values inside a schedule: bounded by construction, and frozen or learned."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import Any

import torch
from torch import Tensor, nn

from unrolled.errors import UnrolledError

Bounds = Sequence[float] | None


class Number(nn.Module):
    """Values kept as logarithms, or as logits between ``bounds``, so none can leave its range.

    ``pace`` scales how far one step of an optimiser moves the logarithms.
    """

    raw: Tensor

    def __init__(self, values: Any, bounds: Bounds = None, pace: float = 1.0) -> None:
        super().__init__()
        self.pace = pace
        self.bounds = None if bounds is None else (float(bounds[0]), float(bounds[1]))
        self.held: Tensor | None = None
        self.register_buffer("raw", self.encode(values).float())

    def encode(self, values: Any) -> Tensor:
        try:
            values = torch.as_tensor(values, dtype=torch.float64, device="cpu")
        except (TypeError, ValueError) as error:
            raise UnrolledError("a schedule takes plain numbers, in rows of one length") from error
        low, high = self.bounds or (0.0, torch.inf)
        slack = 1e-6 if self.bounds else 0.0
        if not ((values >= low - slack) & (values <= high + slack) & values.isfinite()).all():
            raise UnrolledError(f"a schedule's values must lie between {low:g} and {high:g}")
        if self.bounds is None:
            return values.log() / self.pace
        return ((values - low) / (high - low)).logit(eps=1e-9)

    def decode(self, raw: Tensor) -> Tensor:
        if self.bounds is None:
            return (raw * self.pace).exp()
        low, high = self.bounds
        return (low + (high - low) * raw.sigmoid()).clamp(low, high)

    def forward(self) -> Tensor:
        return self.decode(self.raw) if self.held is None else self.held

    def assign(self, values: Any) -> None:
        raw = self.encode(values)
        if raw.shape != self.raw.shape:
            raise UnrolledError(f"expected {tuple(self.raw.shape)} values, not {tuple(raw.shape)}")
        self.raw.data.copy_(raw)

    def release(self) -> None:
        """Turn the values into a trainable parameter."""
        raw = self.raw.detach()
        del self.raw
        self.raw = nn.Parameter(raw)

    def offset(self) -> Tensor:
        """The change of ``raw`` that raises all the logarithms or logits alike."""
        return torch.ones_like(self.raw)


class RisingRows(Number):
    """A table whose rows cannot fall: each is a running sum of steps, about its own mean.

    The first column of ``raw`` holds the means, and the others the steps, whose signs are dropped.
    A step of zero is then an ordinary value, so a row can start flat and still learn.
    """

    def encode(self, values: Any) -> Tensor:
        rows = super().encode(values).clamp(min=-80)
        if rows.ndim != 2 or (super().decode(rows).diff() < -1e-6).any():
            raise UnrolledError("it is a rising table, so no row may fall")
        return self.as_steps(rows.cummax(1).values)

    @staticmethod
    def as_steps(rows: Tensor) -> Tensor:
        # Scaled so that one step of an optimiser tilts a row about as far as it shifts it.
        return torch.cat((rows.mean(1, keepdim=True), rows.diff() * rows.shape[1] / 4), dim=1)

    @staticmethod
    def as_rows(raw: Tensor) -> Tensor:
        mean, steps = raw[:, :1], raw[:, 1:]
        steps = torch.where(steps < 0, -steps, steps)  # ``abs`` would have no slope at zero.
        climb = torch.cat((torch.zeros_like(mean), steps), dim=1).cumsum(1) * (4 / raw.shape[1])
        return mean + (climb - climb.mean(1, keepdim=True))

    def decode(self, raw: Tensor) -> Tensor:
        return super().decode(self.as_rows(raw))

    @contextmanager
    def learning_from(self, column: int) -> Iterator[None]:
        """Updates made meanwhile move this column and the later ones alike, and no earlier one."""
        width, first = self.raw.shape[1], self.as_rows(self.raw.data)[:, 0]
        chosen = torch.arange(width, device=first.device) == min(column, width - 1)
        with self.raw.register_hook(lambda gradient: gradient * chosen):
            yield
        if column and width > 1:
            self.raw.data[:, 0] += first - self.as_rows(self.raw.data)[:, 0]

    def offset(self) -> Tensor:
        means = torch.zeros_like(self.raw)
        means[:, 0] = 1
        return means


def numbers(module: nn.Module) -> dict[str, Number]:
    return {name: part for name, part in module.named_modules() if isinstance(part, Number)}


def learned(module: nn.Module) -> dict[str, Number]:
    return {name: number for name, number in numbers(module).items() if number.raw.requires_grad}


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


def copies_of(module: nn.Module, count: int) -> dict[str, Tensor]:
    """Of each learned number's raw values: one for each picture of a batch, along a last axis."""
    raws = {name: number.raw.detach() for name, number in learned(module).items()}
    return {name: raw[..., None].expand(*raw.shape, count) for name, raw in raws.items()}


@contextmanager
def one_for_each_picture(module: nn.Module, copies: dict[str, Tensor]) -> Iterator[None]:
    """Each picture is solved with its own copy, so that its gradient or its nudge is its own."""
    named = numbers(module)
    try:
        for name, number in named.items():
            raw = copies[name][..., None, None, None] if name in copies else number.raw
            number.held = number.decode(raw)
        yield
    finally:
        for number in named.values():
            number.held = None
