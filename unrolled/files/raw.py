"""A camera's raw file, developed to linear light by LibRaw."""

import io
import re
import struct
from typing import Any

import numpy as np
from PIL import JpegImagePlugin
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from unrolled.errors import UnrolledError
from unrolled.files import exif
from unrolled.files.photo import MODES, CheckSize, Photo, turned

_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # EXIF's number for each of LibRaw's.


def _box(content: bytes, name: bytes) -> bytes:
    found = re.search(rb"%s(?:II\*\0|MM\0\*)" % name, content)
    at = found.start() if found else 0
    return content[at + 4 : at - 4 + int.from_bytes(content[at - 4 : at])] if found else b""


def _exif(content: bytes) -> bytes | None:
    if content[:2] in (b"II", b"MM"):
        return exif.extract(content)
    if content.startswith(b"FUJIFILM"):
        start, length = struct.unpack_from(">II", content, 84)
        preview = JpegImagePlugin.JpegImageFile(io.BytesIO(content[start : start + length]))
        return exif.cleaned(preview.info.get("exif"))
    if content.startswith(b"\0MRM"):
        return exif.extract(content[content.index(b"\0TTW") + 8 :])
    if first := _box(content, b"CMT1"):  # Canon's CR3.
        parts = {IFD.Exif: _box(content, b"CMT2"), IFD.GPSInfo: _box(content, b"CMT4")}
        return exif.joined(first, {tag: part for tag, part in parts.items() if part})
    return None


def metadata(content: bytes) -> dict[str, Any]:
    """For the developed picture, which is upright and has sRGB's primaries."""
    if block := _exif(content):
        block = exif.with_numbers(exif.upright(block), IFD.Exif, {Tag.ColorSpace: 1})
    if content[:2] in (b"II", b"MM") and (tag := exif.directory(content).get(Tag.XMLPacket)):
        packet = tag.content
    else:
        start = content.find(b"<x:xmpmeta")
        end = content.find(b"</x:xmpmeta>", start)
        packet = content[start : end + 12] if 0 <= start < end else b""
    lost = {"its EXIF": not block, "its maker's note": _box(content, b"CMT3")}
    return {"exif": block, "xmp": packet or None, "left_out": tuple(filter(lost.get, lost))}


def _cropped(pixels: np.ndarray, sizes: Any) -> np.ndarray:
    """To the frame that the camera shows, which LibRaw finds but does not apply."""
    top, left = sizes.crop_top_margin - sizes.top_margin, sizes.crop_left_margin - sizes.left_margin
    part = pixels[max(top, 0) :, max(left, 0) :][: sizes.crop_height, : sizes.crop_width]
    is_on_sensor_grid = pixels.shape[:2] == (sizes.height, sizes.width)
    return part if is_on_sensor_grid and part.size else pixels


def read(content: bytes, check_size: CheckSize) -> Photo:
    try:
        import rawpy
    except ImportError as error:
        raise UnrolledError("it is a raw file; `pip install rawpy` to develop it") from error
    try:
        with rawpy.imread(io.BytesIO(content)) as file:
            sizes = file.sizes
            check_size(sizes.width, sizes.height)
            pixels = file.postprocess(
                gamma=(1, 1),
                output_bps=16,
                use_camera_wb=True,
                user_flip=0,
                # White is the sensor's own, and never the brightest sample of this picture.
                no_auto_bright=True,
                adjust_maximum_thr=0,
            )
    except rawpy.LibRawError as error:
        raise UnrolledError("it is a raw file that LibRaw cannot develop") from error
    pixels = turned(_cropped(pixels, sizes), _ORIENTATIONS[sizes.flip & 7])
    return Photo(pixels, MODES[pixels.shape[2]], "RAW", linear=True, **metadata(content))
