"""One photograph of a command: its options, its progress bar and its further outputs."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import torch
from tqdm import tqdm

from unrolled.analysis import Result
from unrolled.devices import check_device
from unrolled.errors import UnrolledError
from unrolled.figures.side_by_side import side_by_side
from unrolled.files import field_files, kernel_files, writing
from unrolled.files.reading import pixel_count, read_photo
from unrolled.models import load
from unrolled.photos import deblur_file, read_blur
from unrolled.physics.field import KernelField
from unrolled.pipeline.arrays import choose_device
from unrolled.pipeline.verdict import Reason
from unrolled.pipeline.wishes import Report
from unrolled.store.kinds import Kind, kind_of

PASSED_ON = ("kernel_size", "region", "trail", "gamma", "blur", "strength", "always", "candidate")
_LARGE = 4_000_000


class Done(NamedTuple):
    reason: Reason
    notes: list[str]
    explanation: str


@contextmanager
def progress_bar(sources: list[Path]) -> Iterator[Report]:
    """On a terminal, or for much work."""
    is_shown = sources and (sys.stderr.isatty() or len(sources) * pixel_count(sources[0]) >= _LARGE)
    with tqdm(
        total=1, disable=not is_shown, leave=False, bar_format="{l_bar}{bar}| {elapsed}"
    ) as bar:

        def progress(task: str, share: float) -> None:
            bar.n = share
            bar.set_description(task)

        yield progress


class Worker:
    """Loads the models once."""

    def __init__(self, arguments: Namespace, shows_progress: bool) -> None:
        self.arguments, self.shows_progress = arguments, shows_progress
        check_device(device := choose_device(arguments.device))
        kernel = read_blur(arguments.kernel) if arguments.kernel else None
        solver: Any = load(arguments.method, trust_code=arguments.trust_code)
        if kind_of(solver) is not Kind.BLIND:
            raise UnrolledError(f"'{arguments.method}' estimates no kernel; give it to --non-blind")
        name = arguments.non_blind or solver.non_blind
        final = load(name, trust_code=arguments.trust_code) if isinstance(name, str) else name
        if kind_of(final) is Kind.BLIND:
            raise UnrolledError(f"'{name}' is a blind method; give it to --method")
        self.options = {name: vars(arguments)[name] for name in PASSED_ON}
        self.options |= {"method": solver, "non_blind": final, "device": device, "kernel": kernel}
        self.options["overwrite"] = arguments.force

    def _save_blur(self, result: Result, source: Path) -> list[str]:
        path, overwrite = self.arguments.save_kernel, self.arguments.force
        if path.suffix.lower() == field_files.SUFFIX:
            one = KernelField(torch.from_numpy(result.kernel)[None, None], result.image.shape[:2])
            field_files.save_field(result.field or one, path, overwrite=overwrite, like=source)
            return []
        kernel_files.write_kernel(result.kernel, path, overwrite=overwrite, like=source)
        note = f"{path} holds the centre's kernel only; a .npz would hold all"
        return [note] if result.field else []

    def __call__(self, source: Path, target: Path) -> Done:
        given = self.arguments
        with progress_bar([source] * self.shows_progress) as progress:
            result = deblur_file(source, target, progress=progress, **self.options)
        notes = self._save_blur(result, source) if given.save_kernel else []
        if given.compare:
            after = replace(before := read_photo(source), pixels=result.image)
            sheet = side_by_side(before, after, result.kernel, result.field)
            writing.write_photo(sheet, given.compare, overwrite=given.force, like=source)
        return Done(result.reason, notes + result.notes, result.explanation)
