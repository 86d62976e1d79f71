"""``unrolled deblur``."""

import sys
from argparse import Namespace
from pathlib import Path

import torch
from tqdm import tqdm

from unrolled.allocator import keep_freed_memory
from unrolled.atomic import check_writable
from unrolled.cli.main import one_line
from unrolled.cli.outputs import destinations, find_photos
from unrolled.cli.worker import Done, Worker
from unrolled.errors import UnrolledError
from unrolled.files import field_files, kernel_files, writing
from unrolled.files.claims import Claims
from unrolled.pipeline.threads import map_in_threads
from unrolled.store.loading import files_of


def _check_blur_name(path: Path) -> None:
    if path.suffix.lower() != field_files.SUFFIX:
        kernel_files.check_kernel_name(path)


def _claim_extras(arguments: Namespace, photos: list[Path], claims: Claims) -> None:
    searches = arguments.kernel_size or arguments.region or arguments.trail
    if arguments.kernel and (searches or arguments.blur != "auto"):
        raise UnrolledError(
            "--kernel gives the kernel, so --kernel-size, --region, --trail and --blur do nothing"
        )
    extras = (
        ("--save-kernel", arguments.save_kernel, _check_blur_name),
        ("--compare", arguments.compare, writing.output_format),
    )
    for flag, path, check_name in extras:
        if path and len(photos) > 1:
            raise UnrolledError(f"{flag} names one file, so it takes one photograph")
        if path:
            check_name(path)
            claims.claim(path)


def explained(error: Exception) -> UnrolledError:
    if isinstance(error, UnrolledError):
        return error
    if isinstance(error, MemoryError | torch.OutOfMemoryError) or "allocate memory" in str(error):
        return UnrolledError("there is not enough memory for it")
    return UnrolledError(f"it failed unexpectedly ({type(error).__name__}: {error})")


def _summary(outcomes: dict[Path, Done | UnrolledError]) -> list[str]:
    reasons = {photo: done.reason for photo, done in outcomes.items() if isinstance(done, Done)}
    restored, failed = sum(r.restores for r in reasons.values()), len(outcomes) - len(reasons)
    groups = {
        "left alone": [photo for photo, reason in reasons.items() if not reason.restores],
        "worth a look": [photo for photo, r in reasons.items() if r.restores and r.warns],
    }
    lines = [f"{restored} of {len(outcomes)} restored" + f", {failed} failed" * bool(failed)]
    return lines + [
        f"{name}: {', '.join(map(str, group))}" for name, group in groups.items() if group
    ]


def run(arguments: Namespace) -> int:
    keep_freed_memory()
    photos, passed_over = find_photos(arguments.photos, arguments.output)
    targets = destinations(arguments.photos, photos, arguments.output)
    if targets[0].suffix != photos[0].suffix:
        writing.output_format(targets[0])
    if len({target.parent for target in targets}) == 1:
        check_writable(targets[0].parent)
    others = [*files_of(arguments.method), *files_of(arguments.non_blind), arguments.kernel]
    claims, refusals = Claims([*photos, *filter(None, others)], arguments.force), {}
    _claim_extras(arguments, photos, claims)
    for photo, target in zip(photos, targets, strict=True):
        try:
            claims.claim(target)
        except UnrolledError as error:
            refusals[photo] = error
    worker = Worker(arguments, shows_progress=len(photos) == 1)

    def attempt(job: tuple[Path, Path]) -> Done | UnrolledError:
        try:
            return refusals.get(job[0]) or worker(*job)
        except Exception as error:  # One picture must not end a folder.
            return explained(error)

    def tell(message: str) -> None:
        tqdm.write(one_line(f"unrolled: {message}"), file=sys.stderr)

    for line in passed_over:
        tell(line)
    jobs, outcomes = list(zip(photos, targets, strict=True)), {}
    running = zip(jobs, map_in_threads(attempt, jobs, most=2), strict=True)
    bar = tqdm(running, total=len(jobs), unit="photo", disable=len(jobs) == 1 or None, leave=False)
    for (photo, target), outcome in bar:
        outcomes[photo] = outcome
        for note in outcome.notes if isinstance(outcome, Done) else [str(outcome)]:
            tell(f"{photo}: {note}")
        if isinstance(outcome, Done):
            tqdm.write(one_line(target))
            if arguments.explain:
                tqdm.write(outcome.explanation)
    for line in _summary(outcomes) if len(jobs) > 1 else []:
        tell(line)
    return int(not all(isinstance(outcome, Done) for outcome in outcomes.values()))
