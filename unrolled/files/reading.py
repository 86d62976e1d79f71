"""Reading a photograph at its full depth, whatever its name says that it is."""

import logging
import math
import re
import warnings
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from PIL import Image
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from unrolled.errors import UnrolledError
from unrolled.files import exif, pillow_formats, xmp
from unrolled.files.photo import RAW_SUFFIXES, CheckSize, Photo, turned
from unrolled.limits import MOST_FILE_BYTES, check_picture_size

_RAW_MARKS = (b"FUJIFILMCCD", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"II*\0\x10\0\0\0CR", b"\0MRM")
_BRANDS = {"RAW": b"crx ", "AVIF": b"avi[fs]", "HEIF": b"he[iv][cxms]|m[is]f1"}
_VIDEO = re.compile(rb"ftyp(?:mp4[12]|iso[m2-6]|qt  )")
_TURNED_BY_CONTAINER = ("HEIF", "AVIF", "RAW")
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def format_of(head: bytes, suffix: str = "") -> str | None:
    """From a file's first 64 bytes. Most raw files are TIFFs, or have no mark but their name."""
    Image.init()
    if head[4:8] == b"ftyp":
        brands = head[8 : int.from_bytes(head[:4])]
        return next((kind for kind, brand in _BRANDS.items() if re.search(brand, brands)), None)
    tests: Any = {kind: Image.OPEN[kind][1] for kind in ("JPEG", "PNG", "WEBP", "BMP", "TIFF")}
    kind = next((kind for kind, accepts in tests.items() if accepts(head)), None)
    is_raw = head.startswith(_RAW_MARKS) or (kind in (None, "TIFF") and suffix in RAW_SUFFIXES)
    return "RAW" if is_raw else kind


def _upright(photo: Photo) -> Photo:
    block = exif.cleaned(photo.exif)
    noted = None if photo.format in _TURNED_BY_CONTAINER else xmp.orientation(photo.xmp)
    orientation = exif.orientation(block) or noted or 1
    dpi = [float(dots) for dots in photo.dpi or ()][:: -1 if orientation > 4 else 1]
    is_sound = len(dpi) == 2 and all(math.isfinite(dots) and 0 < dots < 65535 for dots in dpi)
    pixels = turned(photo.pixels, orientation)
    height, width = pixels.shape[:2]
    if block:
        block = exif.with_numbers(block, 0, {Tag.ImageWidth: width, Tag.ImageLength: height})
        sizes: Any = {Tag.ExifImageWidth: width, Tag.ExifImageHeight: height}
        block = exif.upright(exif.with_numbers(block, IFD.Exif, sizes))
    return replace(
        photo,
        pixels=pixels,
        spare=None if photo.spare is None else turned(photo.spare, orientation),
        exif=block,
        xmp=photo.xmp and xmp.upright(photo.xmp, width, height),
        dpi=(dpi[0], dpi[1]) if is_sound else None,
    )


def _without_attachments(photo: Photo, content: bytes) -> Photo:
    held = {
        "its video": _VIDEO.search(content, 12),
        "its depth map": xmp.holds_depth_map(photo.xmp),
    }
    block = photo.exif and exif.without_thumbnails(photo.exif)
    packet = photo.xmp and xmp.without_attachments(photo.xmp)
    return replace(
        photo,
        exif=block,
        xmp=packet,
        left_out=(*photo.left_out, *(name for name, is_held in held.items() if is_held)),
        has_preview=photo.has_preview or exif.differs(block, photo.exif) or packet != photo.xmp,
    )


def _with_implied_profile(photo: Photo) -> Photo:
    is_named = photo.icc_profile or photo.cicp or not photo.mode.startswith("RGB")
    if is_named or not exif.names_adobe_rgb(photo.exif):
        return photo
    import imagecodecs

    return replace(photo, icc_profile=imagecodecs.cms_profile("adobergb"))


def _decoded(content: bytes, check_size: CheckSize, kind: str) -> Photo:
    if kind in pillow_formats.KINDS:
        return pillow_formats.read(content, check_size, kind)
    # Each codec is imported only for the files that need it.
    photo: Photo = import_module(f"unrolled.files.{kind.lower()}").read(content, check_size)
    return photo


def read_photo(path: Path, check_size: CheckSize = check_picture_size) -> Photo:
    """``check_size(width, height)`` may refuse the file from its header, before it is decoded."""
    try:
        with path.open("rb") as file:
            if not (head := file.read(64)):
                raise UnrolledError("the file is empty")
            if not (kind := format_of(head, path.suffix.lower())):
                raise UnrolledError(
                    "it is not a JPEG, PNG, TIFF, WebP, BMP, HEIC, AVIF or raw picture"
                )
            if path.stat().st_size > MOST_FILE_BYTES:
                raise UnrolledError(f"the file is over the limit of {MOST_FILE_BYTES // 10**9} GB")
            content = head + file.read()
    except OSError as error:
        raise UnrolledError(f"cannot read it: {error.strerror}") from error
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About odd metadata, which most cameras write.
            photo = _upright(_decoded(content, check_size, kind))
            return _with_implied_profile(_without_attachments(photo, content))
    except (UnrolledError, MemoryError):
        raise
    except Exception as error:  # Each codec has its own family of errors.
        raise UnrolledError("the file is truncated or damaged") from error


def pixel_count(path: Path) -> int:
    """From its header. Zero if it cannot be read."""
    counts = [0]

    def note(width: int, height: int) -> None:
        counts.append(width * height)
        raise UnrolledError("there is no need to decode it")

    with suppress(UnrolledError):
        read_photo(path, note)
    return counts[-1]
