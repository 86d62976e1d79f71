"""``unrolled merge``."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from unrolled.allocator import keep_freed_memory
from unrolled.bursts import check_count
from unrolled.cli.deblur import explained
from unrolled.cli.main import one_line
from unrolled.cli.outputs import find_photos, merged_destination
from unrolled.cli.worker import PASSED_ON, progress_bar
from unrolled.errors import UnrolledError
from unrolled.files.claims import Claims, identity_of
from unrolled.models import load
from unrolled.photos import merge_files
from unrolled.store.loading import files_of


def _place_of(reference: Path, frames: list[Path]) -> int:
    identities = [identity_of(frame) for frame in frames]
    if identity_of(reference) not in identities:
        raise UnrolledError(f"the reference, {reference}, must be one of the frames")
    return identities.index(identity_of(reference))


def run(arguments: Namespace) -> int:
    keep_freed_memory()
    frames, notes = find_photos(arguments.photos, arguments.output)
    check_count(len(frames))
    target, given = merged_destination(frames[0], arguments.output), vars(arguments)
    Claims([*files_of(arguments.method), *files_of(arguments.merger)], arguments.force).claim(
        target
    )
    options: dict[str, Any] = {name: given[name] for name in (*PASSED_ON, "device")}
    options["reference"] = arguments.reference and _place_of(arguments.reference, frames)
    options |= {k: load(given[k], trust_code=arguments.trust_code) for k in ("method", "merger")}
    try:
        with progress_bar(frames) as progress:
            result = merge_files(
                frames, target, overwrite=arguments.force, progress=progress, **options
            )
    except Exception as error:
        raise explained(error) from error
    for note in notes + result.notes:
        print(one_line(f"unrolled: {note}"), file=sys.stderr)
    print(one_line(target), *[result.explanation] * arguments.explain, sep="\n")
    return 0
