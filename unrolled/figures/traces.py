"""A solver's work, stage by stage."""

import math

from matplotlib.figure import Figure

from unrolled.core.solver import Iterate

_COLUMNS = 6


def stages_figure(trace: list[Iterate]) -> Figure:
    rows = math.ceil(len(trace) / _COLUMNS)
    figure = Figure((2.2 * _COLUMNS, 2.3 * rows))
    figure.subplots_adjust(0.01, 0, 0.99, 1 - 0.12 / rows, 0.03, 0.15)
    for index, entry in enumerate(trace, start=1):
        axes = figure.add_subplot(rows, _COLUMNS, index)
        axes.set_title(f"level {entry.at.level}, iteration {entry.at.iteration}", fontsize=8)
        axes.imshow(entry.image[0, 0], cmap="gray", vmin=0, vmax=1)
        inset = axes.inset_axes((0, 0.65, 0.35, 0.35))
        inset.imshow(entry.kernel[0, 0], cmap="inferno", interpolation="nearest")
        axes.set_axis_off()
        inset.set_axis_off()
    return figure


def objectives_figure(trace: list[Iterate]) -> Figure:
    figure = Figure((10, 4), layout="constrained")
    for axes, step in zip(figure.subplots(1, 2), ("image", "kernel"), strict=True):
        for level in sorted({entry.at.level for entry in trace}):
            values = [float(getattr(e, f"{step}_objective")) for e in trace if e.at.level == level]
            axes.semilogy(values, marker=".", label=f"level {level}")
        axes.set(title=f"{step} step's objective", xlabel="iteration")
        axes.legend(fontsize=8)
    return figure
