"""Reading a photograph at its full depth, whatever its name says that it is."""

import logging
import math
import warnings
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from unrolled.errors import UnrolledError
from unrolled.files import exif, pillow_formats, xmp
from unrolled.files.photo import RAW_SUFFIXES, CheckSize, Photo
from unrolled.limits import MOST_FILE_BYTES, check_picture_size

_MARKS = {
    "JPEG": (b"\xff\xd8\xff",),
    "png": (b"\x89PNG",),
    "BMP": (b"BM",),
    "raw": (b"FUJIFILMCCD", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"II*\0\x10\0\0\0CR", b"\0MRM"),
    "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
}
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def _kind(head: bytes, suffix: str) -> str:
    """One of Pillow's formats, or in lower case the module that reads it."""
    if head[4:8] == b"ftyp":
        brands = head[8 : int.from_bytes(head[:4])]
        return "raw" if b"crx " in brands else "AVIF" if b"avi" in brands else "heif"
    if head[8:12] == b"WEBP":
        return "WEBP"
    kind = next((kind for kind, marks in _MARKS.items() if head.startswith(marks)), None)
    if kind in (None, "tiff") and suffix in RAW_SUFFIXES:
        return "raw"
    if kind is None:
        raise UnrolledError("it is not a JPEG, PNG, TIFF, WebP, BMP, HEIC, AVIF or raw picture")
    return kind


def _turned(pixels: np.ndarray, orientation: int) -> np.ndarray:
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)


def _upright(photo: Photo) -> Photo:
    block = exif.cleaned(photo.exif)
    orientation = exif.orientation(block)
    dpi = [float(dots) for dots in photo.dpi or ()][:: -1 if orientation > 4 else 1]
    is_sound = len(dpi) == 2 and all(math.isfinite(dots) and 0 < dots < 65535 for dots in dpi)
    return replace(
        photo,
        pixels=_turned(photo.pixels, orientation),
        spare=None if photo.spare is None else _turned(photo.spare, orientation),
        exif=block and exif.upright(block),
        xmp=photo.xmp and xmp.upright(photo.xmp),
        dpi=(dpi[0], dpi[1]) if is_sound else None,
    )


def read_photo(path: Path, check_size: CheckSize = check_picture_size) -> Photo:
    """``check_size(width, height)`` may refuse the file from its header, before it is decoded."""
    try:
        with path.open("rb") as file:
            if not (head := file.read(64)):
                raise UnrolledError("the file is empty")
            kind = _kind(head, path.suffix.lower())
            if path.stat().st_size > MOST_FILE_BYTES:
                raise UnrolledError(f"the file is over the limit of {MOST_FILE_BYTES // 10**9} GB")
            content = head + file.read()
    except OSError as error:
        raise UnrolledError(f"cannot read it: {error.strerror}") from error
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About odd metadata, which most cameras write.
            if kind.isupper():
                return _upright(pillow_formats.read(content, check_size, kind))
            # Each codec is imported only for the files that need it.
            return _upright(import_module(f"unrolled.files.{kind}").read(content, check_size))
    except (UnrolledError, MemoryError):
        raise
    except Exception as error:  # Each codec has its own family of errors.
        raise UnrolledError("the file is truncated or damaged") from error
