"""``unrolled inspect``."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import torch

from unrolled import models
from unrolled.atomic import write_bytes
from unrolled.cli.main import one_line
from unrolled.core import Solver
from unrolled.data.photographs import read_tensor
from unrolled.errors import UnrolledError
from unrolled.figures import plots, traces
from unrolled.files.claims import Claims
from unrolled.limits import check_kernel_size
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.scene.view import View
from unrolled.store.loading import files_of
from unrolled.store.schedule_files import weights_beside


def _describe(name: str, module: torch.nn.Module, kernel_size: int) -> None:
    provenance: Any = module.provenance
    print(one_line(f"{name}: {sum(p.numel() for p in module.parameters()):,} trainable values"))
    for key, value in (provenance or {"origin": "its config alone; nothing was trained"}).items():
        print(one_line(f"{key}: {value}".replace("_", " ", key.count("_"))))
    for schedule, values in plots.schedule_values(module, kernel_size).items():
        shown = values if len(set(values)) > 1 else values[:1]
        print(f"{schedule}: {' '.join(f'{value:.3g}' for value in shown)}")


@torch.no_grad()
def run(arguments: Namespace) -> int:
    module, size = (
        models.load(arguments.method, trust_code=arguments.trust_code),
        arguments.kernel_size,
    )
    check_kernel_size(size, size)
    figures = {"schedules": plots.schedule_figure(module, size)}
    if arguments.photo:
        if not isinstance(module, Solver):
            raise UnrolledError(f"'{arguments.method}' estimates no kernel, so it has no stages")
        (picture,) = Batch(read_tensor(arguments.photo))
        trace = module.trace(View(picture).evidence(module.region_side, size).picture, size)
        figures |= {
            "stages": traces.stages_figure(trace),
            "objectives": traces.objectives_figure(trace),
        }
    folder = arguments.output or Path(f"inspect-{Path(arguments.method).stem}")
    paths = {folder / f"{name}.png": figure for name, figure in figures.items()}
    inputs = [*files_of(arguments.method), *filter(None, [arguments.photo])]
    # The plots in the default folder are this command's own, so it may draw them again.
    for path in paths:
        Claims(inputs, arguments.force or not arguments.output).claim(path)
    if arguments.export:
        for path in filter(None, (arguments.export, weights_beside(module, arguments.export))):
            Claims(inputs, arguments.force).claim(path)
        models.save(module, arguments.export)
    for path, figure in paths.items():
        write_bytes(path, plots.to_png(figure), like=arguments.photo)
    # Last, so that a reader who stops early loses no file.
    _describe(arguments.method, module, size)
    for path in paths:
        print(one_line(path))
    return 0
