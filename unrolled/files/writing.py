"""Writing a photograph with its depth, alpha, colour space and metadata."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from unrolled.atomic import write_bytes
from unrolled.errors import UnrolledError
from unrolled.files import pillow_formats, xmp
from unrolled.files.photo import FORMATS, Photo

_LARGEST_SEGMENT = 65_500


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
    """What is not carried into a format. Losing transparency is refused."""
    opaque = not photo.mode.endswith("A") or photo.pixels[..., -1].min() >= photo.white
    if (kind == "JPEG" and not opaque) or (kind != "TIFF" and any(photo.spare_uses)):
        other = ".tif" if photo.spare_uses else ".png"
        raise UnrolledError(f"{kind} cannot hold its transparency; write a {other}")
    deep, floating = photo.pixels.dtype != np.uint8, photo.pixels.dtype.kind == "f"
    unusual = not photo.icc_profile and not photo.is_srgb
    lost = {
        "its bit depth": deep and kind in ("JPEG", "WEBP", "BMP", "AVIF") and photo.format != "RAW",
        "its values above white": floating and kind != "TIFF" and photo.pixels.max() > 1,
        "CMYK": photo.mode == "CMYK" and kind not in ("JPEG", "TIFF"),
        "its extra channels": photo.spare is not None and kind != "TIFF",
        "its colour space (wide gamut or HDR), so write a .png": unusual
        and kind not in ("PNG", "HEIF"),
        "its metadata": kind == "BMP" and bool(photo.icc_profile or photo.exif or photo.xmp),
        "its EXIF, which is too long": _too_long(photo.exif, kind),
        "its XMP, which is too long": _too_long(photo.xmp, kind),
    }
    lost |= dict.fromkeys(photo.blocks, kind != photo.format)
    return [name for name, is_lost in lost.items() if is_lost]


def encode_photo(photo: Photo, kind: str) -> bytes:
    if "CMYK" in losses(photo, kind):
        photo = photo.without_inks()
    packet = photo.xmp and xmp.without_attachments(photo.xmp)
    photo = replace(
        photo.for_display(),
        exif=None if _too_long(photo.exif, kind) else photo.exif,
        xmp=None if _too_long(packet, kind) else packet,
    )
    if kind in ("PNG", "TIFF", "HEIF"):
        return bytes(import_module(f"unrolled.files.{kind.lower()}").encode(photo))
    return pillow_formats.encode(photo, kind)


def write_photo(photo: Photo, path: Path, *, overwrite: bool = True) -> None:
    """The name's ending chooses the format; an unknown ending keeps the photograph's own."""
    kind = output_format(path, photo.format)
    try:
        content = encode_photo(photo, kind)
    except MemoryError:
        raise
    except Exception as error:  # Each codec has its own family of errors.
        raise UnrolledError(f"cannot write {path} as {kind}: {error}") from error
    write_bytes(path, content, overwrite=overwrite)
