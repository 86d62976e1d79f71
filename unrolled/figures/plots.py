"""Figures that training, evaluation and the command line share."""

import io
import math
import warnings
from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np
import torch
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from torch import nn

from unrolled.core import Schedule, Solver, Tick
from unrolled.core.usage import schedules_in


def encoded(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=110)
    return buffer.getvalue()


def to_png(figure: Figure) -> bytes:
    return encoded(figure, "png")


def colours_for(names: Iterable[str]) -> dict[str, str]:
    """Ten strong colours, then their ten pale forms."""
    palette = [to_hex(colormaps["tab20"](index)) for index in (*range(0, 20, 2), *range(1, 20, 2))]
    return dict(zip(names, cycle(palette)))


@torch.no_grad()
def schedule_values(module: nn.Module, kernel_size: int = 31) -> dict[str, list[float]]:
    """Each schedule's value at every stage that uses it, in the order in which they run."""
    if isinstance(module, Solver):
        steps = [step for level in module.plan((kernel_size, kernel_size)) for step in level]
    else:
        steps = [(module, Tick(0, index)) for index in range(getattr(module, "iterations", 1))]
    values: dict[str, list[float]] = {}
    names: dict[nn.Module, str] = {
        part: name for name, part in module.named_modules() if isinstance(part, Schedule)
    }
    for stage, at in steps:
        for schedule in schedules_in(stage, at):
            values.setdefault(names[schedule], []).append(float(schedule(at)))
    return values


def schedule_figure(module: nn.Module, kernel_size: int = 31) -> Figure:
    values = schedule_values(module, kernel_size)
    rows = max(1, math.ceil(len(values) / 3))
    figure = Figure((11, 2.1 * rows), layout="constrained")
    for index, (name, series) in enumerate(values.items(), start=1):
        axes = figure.add_subplot(rows, 3, index)
        axes.plot(series, marker=".")
        axes.set_title(name.removeprefix("stage."), fontsize=9)
        if min(series) > 0 and max(series) > 20 * min(series):
            axes.set_yscale("log")
    figure.supxlabel("stage, from the coarsest level to the finest", fontsize=9)
    return figure


def quality_against_time(
    points: Sequence[tuple[str, float, float]], unit: str, colours: dict[str, str] | None = None
) -> Figure:
    """``points`` are (name, time, PSNR)."""
    figure = Figure((6.4, 4.4), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel=unit, ylabel="PSNR (dB)")
    for index, (name, time, psnr) in enumerate(points):
        axes.plot(time, psnr, "o", color=colours and colours[name])
        # Methods given one after the other are often near each other, so their names alternate.
        offset = {"xytext": (5, 3 if index % 2 == 0 else -9), "textcoords": "offset points"}
        axes.annotate(name, (time, psnr), fontsize=8, parse_math=False, **offset)  # type: ignore[arg-type]
    axes.margins(x=0.25, y=0.1)
    axes.grid(alpha=0.3, which="both")
    return figure


def cumulative_ratios(ratios: dict[str, list[float]], colours: dict[str, str]) -> Figure:
    figure = Figure((6.4, 4.4), layout="constrained")
    axes = figure.add_subplot(xlabel="error ratio", ylabel="cases at or below it (%)")
    limits = np.linspace(0.8, 5, 421)
    lines = [
        axes.plot(limits, 100 * (np.array(values)[:, None] <= limits).mean(0), color=colours[name])[
            0
        ]
        for name, values in ratios.items()
    ]
    for text in axes.legend(lines, list(ratios), fontsize=8, loc="lower right").get_texts():
        text.set_parse_math(False)
    axes.grid(alpha=0.3)
    return figure
