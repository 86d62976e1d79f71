"""Writing a photograph with its depth, alpha, colour space and metadata."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from unrolled.atomic import write_bytes
from unrolled.errors import UnrolledError
from unrolled.files import jpeg_segments, pillow_formats, previews
from unrolled.files.photo import FORMATS, Photo

_LARGEST_SEGMENT = 65_500
_LONGEST_SIDES = {"WEBP": 16_383, "HEIF": 32_768, "AVIF": 32_768, "JPEG": 65_500}


def output_format(path: Path, fallback: str | None = None) -> str:
    found = FORMATS.get(path.suffix.lower(), fallback)
    if found in (None, "RAW"):
        raise UnrolledError(
            f"{path}: the name must end in .jpg, .png, .tif, .webp, .bmp, .heic or .avif"
        )
    return str(found)


def _too_long(block: bytes | None, kind: str) -> bool:
    return kind == "JPEG" and len(block or b"") > _LARGEST_SEGMENT


def losses(photo: Photo, kind: str) -> list[str]:
    """What is not carried into a format. Losing transparency, or too great a size, is refused."""
    if max(photo.pixels.shape[:2]) > (most := _LONGEST_SIDES.get(kind, np.inf)):
        raise UnrolledError(f"{kind} holds at most {most:,} pixels a side; write a .png or .tif")
    opaque = not photo.mode.endswith("A") or photo.pixels[..., -1].min() >= photo.white
    if (kind == "JPEG" and not opaque) or (kind != "TIFF" and any(photo.spare_uses)):
        other = ".tif" if photo.spare_uses else ".png"
        raise UnrolledError(f"{kind} cannot hold its transparency; write a {other}")
    deep, floating = photo.pixels.dtype != np.uint8, photo.pixels.dtype.kind == "f"
    unusual = not photo.icc_profile and not photo.is_srgb
    bits = {"PNG": 16, "TIFF": 16, "HEIF": 12, "AVIF": 12}.get(kind, 8)
    lost = {
        "its bit depth": deep and bits < (photo.bits or 16) and photo.format != "RAW",
        "its values above white": floating and kind != "TIFF" and photo.pixels.max() > 1,
        "CMYK": photo.mode == "CMYK" and kind not in ("JPEG", "TIFF"),
        "its extra channels": photo.spare is not None and kind != "TIFF",
        "its colour space (wide gamut or HDR), so write a .png": unusual
        and kind not in ("PNG", "HEIF", "AVIF"),
        "its metadata": kind == "BMP" and bool(photo.icc_profile or photo.exif or photo.xmp),
        "its EXIF, which is too long": _too_long(photo.exif, kind),
        "its XMP, which is too long": _too_long(photo.xmp, kind),
    }
    lost |= dict.fromkeys(photo.blocks, kind != photo.format)
    return [name for name, is_lost in lost.items() if is_lost]


def encode_photo(photo: Photo, kind: str) -> bytes:
    if "CMYK" in losses(photo, kind):
        photo = photo.without_inks()
    photo = replace(
        photo.for_display(),
        exif=None if _too_long(photo.exif, kind) else photo.exif,
        xmp=None if _too_long(photo.xmp, kind) else photo.xmp,
    )
    if kind in pillow_formats.KINDS:
        return pillow_formats.encode(photo, kind)
    return bytes(import_module(f"unrolled.files.{kind.lower()}").encode(photo))


def copy_of(photo: Photo, content: bytes) -> bytes | None:
    """Its file, less any further copy of the picture. None if that needs it encoded again."""
    if photo.format == "JPEG":
        return jpeg_segments.same_pixels(content)
    holds_more = photo.left_out or photo.has_preview or previews.holds_jpeg(content)
    return None if holds_more or photo.format == "RAW" else content


def write_photo(
    photo: Photo, path: Path, *, overwrite: bool = True, like: Path | None = None
) -> None:
    """The name's ending chooses the format; an unknown ending keeps the photograph's own."""
    kind = output_format(path, photo.format)
    try:
        content = encode_photo(photo, kind)
    except MemoryError:
        raise
    except Exception as error:  # Each codec has its own family of errors.
        raise UnrolledError(f"cannot write {path} as {kind}: {error}") from error
    write_bytes(path, content, overwrite=overwrite, like=like)
