"""From a photograph's file to its result's file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from unrolled.analysis import Result
from unrolled.atomic import write_bytes
from unrolled.bursts import check_count
from unrolled.errors import UnrolledError
from unrolled.files import field_files, kernel_files, writing
from unrolled.files.claims import Claims
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.models import as_path
from unrolled.photo_analysis import BurstAnalysis, PhotoAnalysis
from unrolled.pipeline.verdict import Reason
from unrolled.pipeline.wishes import check_strength


@dataclass(frozen=True)
class FileResult(Result):
    """Its ``image`` has the file's own depth, channels and curve."""

    notes: list[str]
    """The lines that the command prints: what the new file lacks, and the verdict."""
    explanation: str


def read_blur(path: Path) -> Any:
    is_field = path.suffix.lower() == field_files.SUFFIX
    return field_files.load_field(path) if is_field else kernel_files.read_kernel(path)


def save_result(
    photo: Photo, result: Result, source: Path, target: Path, overwrite: bool
) -> list[str]:
    """And say what its owner should know."""
    kind, message = writing.output_format(target, photo.format), result.reason.message
    notes = [f"the result is without {name}" for name in photo.left_out]
    is_same_kind = kind == photo.format or source.suffix.lower() == target.suffix.lower()
    is_kept = is_same_kind and not result.changed
    if is_kept and (copy := writing.copy_of(photo, source.read_bytes())):
        write_bytes(target, copy, overwrite=overwrite, like=source)
    else:
        is_exact = photo.lossless or not result.changed
        restored = replace(photo, pixels=result.image, lossless=is_exact)
        writing.write_photo(restored, target, overwrite=overwrite, like=source)
        losses = writing.losses(photo, kind)
        notes += [f"{kind} cannot hold {lost}" for lost in losses]
        if kind == "JPEG" or losses or photo.format == "RAW":
            message = message.replace("unchanged", f"only converted to {kind}")
    if result.reason is not Reason.RESTORED:
        notes.append("warning: " * result.reason.warns + message)
    notes += ["the blur was a missed focus"] * (result.kind == "focus")
    return notes


def deblur_file(
    source: str | PathLike[str],
    target: str | PathLike[str],
    *,
    overwrite: bool = False,
    strength: float = 1.0,
    candidate: int = 0,
    kernel: Any = None,
    **options: Any,
) -> FileResult:
    """What ``unrolled deblur`` does for one photograph. The name of ``target`` gives its format.

    ``options`` are those of ``deblur``. ``kernel`` is a blur that is known, or its file.
    """
    source, target = as_path(source), as_path(target)
    check_strength(strength)
    given = [as_path(kernel)] if isinstance(kernel, str | PathLike) else []
    Claims([source, *given], overwrite).claim(target)
    kernel = read_blur(*given) if given else kernel
    photo = read_photo(source)
    writing.losses(photo, writing.output_format(target, photo.format))  # It refuses the gravest.
    found = PhotoAnalysis(photo, kernel=kernel, **options)
    result, explanation = found.render(strength, candidate), found.analysis.explain()
    del found  # Its copy of the result makes room for the codec's.
    notes = save_result(photo, result, source, target, overwrite)
    return FileResult(**vars(result), notes=notes, explanation=explanation)


def read_frames(sources: Sequence[Path], names: Sequence[str]) -> list[Photo]:
    check_count(len(sources))
    photos = []
    for source, name in zip(sources, names, strict=True):
        try:
            photos.append(read_photo(source))
        except UnrolledError as error:
            raise UnrolledError(f"{name}: {error}") from error
    return photos


def merge_files(
    sources: Sequence[str | PathLike[str]],
    target: str | PathLike[str],
    *,
    overwrite: bool = False,
    strength: float = 1.0,
    candidate: int = 0,
    **options: Any,
) -> FileResult:
    """What ``unrolled merge`` does. ``options`` are those of ``merge``."""
    if not isinstance(sources, list | tuple):
        raise UnrolledError(f"the frames must be a list of paths, not {sources!r}")
    paths, target = [as_path(source) for source in sources], as_path(target)
    check_strength(strength)
    Claims(paths, overwrite).claim(target)
    photos = read_frames(paths, names := [str(path) for path in paths])
    for photo in photos:
        writing.losses(
            photo, writing.output_format(target, photo.format)
        )  # It refuses the gravest.
    found = BurstAnalysis(photos, names, **options)
    result, explanation = found.render(strength, candidate), found.analysis.explain()
    photo, source, notes = found.photo, paths[found.reference], [*found.notes]
    del found, photos
    notes += save_result(photo, result, source, target, overwrite)
    return FileResult(
        **vars(result), notes=notes, explanation=f"The reference is {source}.\n{explanation}"
    )
