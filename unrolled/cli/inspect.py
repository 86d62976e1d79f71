"""``unrolled inspect``."""

import math
from argparse import Namespace
from pathlib import Path

import torch
from matplotlib.figure import Figure

from unrolled import api, plots
from unrolled.atomic import replacing
from unrolled.cli.main import one_line
from unrolled.cli.outputs import Claims
from unrolled.core import Solver
from unrolled.core.solver import Iterate
from unrolled.data.photographs import read_tensor
from unrolled.errors import UnrolledError
from unrolled.limits import check_kernel_size
from unrolled.photo.arrays import Pictures
from unrolled.photo.pipeline import evidence_for

_COLUMNS = 6


def _stages_figure(trace: list[Iterate]) -> Figure:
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


def _objectives_figure(trace: list[Iterate]) -> Figure:
    figure = Figure((10, 4), layout="constrained")
    for axes, step in zip(figure.subplots(1, 2), ("image", "kernel"), strict=True):
        for level in sorted({entry.at.level for entry in trace}):
            values = [float(getattr(e, f"{step}_objective")) for e in trace if e.at.level == level]
            axes.semilogy(values, marker=".", label=f"level {level}")
        axes.set(title=f"{step} step's objective", xlabel="iteration")
        axes.legend(fontsize=8)
    return figure


def _describe(name: str, module: torch.nn.Module, kernel_size: int) -> None:
    _, provenance = vars(module)["origin"]
    print(one_line(f"{name}: {sum(p.numel() for p in module.parameters()):,} trainable values"))
    for key, value in (provenance or {"origin": "its config alone; nothing was trained"}).items():
        print(one_line(f"{key}: {value}".replace("_", " ", key.count("_"))))
    for schedule, values in plots.schedule_values(module, kernel_size).items():
        shown = values if len(set(values)) > 1 else values[:1]
        print(f"{schedule}: {' '.join(f'{value:.3g}' for value in shown)}")


@torch.no_grad()
def run(arguments: Namespace) -> int:
    module, size = (
        api.load(arguments.method, trust_code=arguments.trust_code),
        arguments.kernel_size,
    )
    check_kernel_size(size, size)
    figures = {"schedules": plots.schedule_figure(module, size)}
    if arguments.photo:
        if not isinstance(module, Solver):
            raise UnrolledError(f"'{arguments.method}' estimates no kernel, so it has no stages")
        (picture,) = Pictures(read_tensor(arguments.photo))
        trace = module.trace(evidence_for(picture, module, size, None), size)
        figures |= {"stages": _stages_figure(trace), "objectives": _objectives_figure(trace)}
    _describe(arguments.method, module, size)
    folder = arguments.output or Path(f"inspect-{Path(arguments.method).stem}")
    paths = {folder / f"{name}.png": figure for name, figure in figures.items()}
    inputs = [Path(name) for name in (arguments.method, arguments.photo) if name]
    # The plots in the default folder are this command's own, so it may draw them again.
    for path in paths:
        Claims(inputs, arguments.force or not arguments.output).claim(path)
    if arguments.export:
        Claims(inputs, arguments.force).claim(arguments.export)
        api.save(module, arguments.export)
    for path, figure in paths.items():
        with replacing(path) as temporary:
            temporary.write_bytes(plots.to_png(figure))
        print(one_line(path))
    return 0
