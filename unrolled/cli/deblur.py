"""``unrolled deblur``."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from unrolled import api
from unrolled.allocator import keep_freed_memory
from unrolled.atomic import write_bytes
from unrolled.cli.main import one_line
from unrolled.cli.outputs import Claims, destinations, find_photos
from unrolled.core import Solver
from unrolled.errors import UnrolledError
from unrolled.figures.side_by_side import side_by_side
from unrolled.files import kernel_files, writing
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.pipeline.arrays import choose_device
from unrolled.pipeline.threads import map_in_threads


class _Worker:
    """Loads the models once, and takes one photograph at a time from file to file."""

    def __init__(self, arguments: Namespace) -> None:
        self.arguments, self.device = arguments, choose_device(arguments.device)
        self.kernel = kernel_files.read_kernel(arguments.kernel) if arguments.kernel else None
        self.solver = api.load(arguments.method, trust_code=arguments.trust_code)
        if not isinstance(self.solver, Solver):
            raise UnrolledError(f"'{arguments.method}' estimates no kernel; give it to --non-blind")
        name = arguments.non_blind or self.solver.non_blind
        self.deconvolver = api.load(name, trust_code=arguments.trust_code)
        if isinstance(self.deconvolver, Solver):
            raise UnrolledError(f"'{name}' is a blind method; give it to --method")

    def _restore(self, pixels: np.ndarray) -> api.Result:
        if self.kernel is not None:
            image = api.deconvolve(pixels, self.kernel, self.deconvolver, device=self.device)
            return api.Result(image, self.kernel, noise=np.nan, warning=None, changed=True)
        size, region = self.arguments.kernel_size, self.arguments.region
        return api.deblur(
            pixels, self.solver, size, non_blind=self.deconvolver, region=region, device=self.device
        )

    def _restore_inks(self, photo: Photo) -> api.Result:
        """CMYK stays CMYK: the kernel comes from its colours, and each ink is restored alone."""
        result = self._restore(photo.without_inks().pixels)
        if not result.changed:
            return replace(result, image=photo.pixels)
        lights = [
            api.deconvolve(light, result.kernel, self.deconvolver, device=self.device)
            for light in np.moveaxis(photo.white - photo.pixels, 2, 0)
        ]
        return replace(result, image=photo.white - np.stack(lights, axis=2))

    def __call__(self, source: Path, target: Path) -> list[str]:
        """Returns what the user should be told."""
        photo = read_photo(source)
        kind = writing.output_format(target, photo.format)
        notes = [f"{kind} cannot hold {lost}" for lost in writing.losses(photo, kind)]
        result = self._restore_inks(photo) if photo.mode == "CMYK" else self._restore(photo.pixels)
        restored = replace(photo, pixels=result.image)
        if result.changed or kind != photo.format:
            writing.write_photo(restored, target)
        else:
            write_bytes(target, source.read_bytes())
        if self.arguments.save_kernel:
            kernel_files.write_kernel(result.kernel, self.arguments.save_kernel)
        if self.arguments.compare:
            writing.write_photo(
                side_by_side(photo, restored, result.kernel), self.arguments.compare
            )
        if result.warning:
            notes.append(f"warning: {result.warning}")
        elif not result.changed:
            notes.append("no shake found, so it is unchanged")
        return notes


def _claim_extras(arguments: Namespace, photos: list[Path], claims: Claims) -> None:
    if arguments.kernel and (arguments.kernel_size or arguments.region):
        raise UnrolledError("--kernel gives the kernel, so --kernel-size and --region do nothing")
    extras = (
        ("--save-kernel", arguments.save_kernel, kernel_files.check_kernel_name),
        ("--compare", arguments.compare, writing.output_format),
    )
    for flag, path, check_name in extras:
        if path and len(photos) > 1:
            raise UnrolledError(f"{flag} names one file, so it takes one photograph")
        if path:
            check_name(path)
            claims.claim(path)


def run(arguments: Namespace) -> int:
    keep_freed_memory()
    photos = find_photos(arguments.photos)
    targets = destinations(arguments.photos, photos, arguments.output)
    if targets[0].suffix != photos[0].suffix:
        writing.output_format(targets[0])
    others = [Path(name) for name in (arguments.kernel, arguments.method) if name]
    claims, refusals = Claims([*photos, *others], arguments.force), {}
    _claim_extras(arguments, photos, claims)
    for photo, target in zip(photos, targets, strict=True):
        try:
            claims.claim(target)
        except UnrolledError as error:
            refusals[photo] = error
    worker = _Worker(arguments)

    def attempt(job: tuple[Path, Path]) -> list[str] | Exception:
        try:
            return refusals.get(job[0]) or worker(*job)
        except UnrolledError as error:
            return error
        except MemoryError:
            return UnrolledError("there is not enough memory for it")

    jobs, failed = list(zip(photos, targets, strict=True)), False
    outcomes = zip(jobs, map_in_threads(attempt, jobs, most=2), strict=True)
    bar = tqdm(outcomes, total=len(jobs), unit="photo", disable=len(jobs) == 1 or None, leave=False)
    for (photo, target), outcome in bar:
        for note in [outcome] if isinstance(outcome, Exception) else outcome:
            bar.write(one_line(f"unrolled: {photo}: {note}"), file=sys.stderr)
        if isinstance(outcome, Exception):
            failed = True
        else:
            bar.write(one_line(target))
    return int(failed)
