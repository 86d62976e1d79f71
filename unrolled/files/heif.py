"""HEIC, through pillow-heif. Nothing else needs that package."""

import io
import re
from typing import Any

import numpy as np

from unrolled.errors import UnrolledError
from unrolled.files import exif
from unrolled.files.photo import (
    MODES,
    SEVERAL_FRAMES,
    CheckSize,
    Photo,
    channels_last,
    named_colours,
    spread,
    straightened,
)

_FIELDS = "nn7nnn2?nn3"  # A digit is that many bits, and n is a number in Golomb's code.


def _library() -> Any:
    try:
        import pillow_heif
    except ImportError as error:
        raise UnrolledError("HEIC needs a codec; `pip install pillow-heif`") from error
    return pillow_heif


def _is_lossless(content: bytes) -> bool:
    """No library tells, so this reads H.265's picture parameters up to ``transquant_bypass``."""
    if not (found := re.search(rb"hvcC.{23,600}?\0\x01\0.\x44\x01(.{12})", content, re.DOTALL)):
        return False
    bits = f"{int.from_bytes(found[1]):096b}"
    for field in _FIELDS:
        if field == "?":  # A flag, and a number if it is set.
            bits, field = bits[1:], "n" if bits.startswith("1") else "0"
        bits = bits[2 * bits.find("1") + 1 if field == "n" else int(field) :]
    return bits.startswith("1")


def read(content: bytes, check_size: CheckSize) -> Photo:
    file = _library().open_heif(io.BytesIO(content), convert_hdr_to_8bit=False, hdr_to_16bit=False)
    check_size(*file.size)
    if len(file) > 1:
        raise UnrolledError(SEVERAL_FRAMES)
    info = file.info
    pixels = channels_last(spread(np.array(file), info["bit_depth"]))
    block, colour = exif.cleaned(info.get("exif")), info.get("nclx_profile") or {}
    numbers = (colour.get(key, 2) for key in ("color_primaries", "transfer_characteristics"))
    photo = Photo(
        pixels,
        MODES[pixels.shape[2]],
        "HEIF",
        icc_profile=info.get("icc_profile"),
        exif=block and exif.upright(block),  # The decoder has turned the pixels already.
        xmp=info.get("xmp"),
        lossless=_is_lossless(content),
        cicp=named_colours(next(numbers), next(numbers), bool(info.get("icc_profile"))),
        bits=info["bit_depth"],
        chroma=info.get("chroma"),
        left_out=("its depth or gain map",) * bool(info.get("depth_images") or info.get("aux")),
        has_preview=bool(info.get("thumbnails")),
    )
    return straightened(photo) if file.premultiplied_alpha else photo


def encode(photo: Photo) -> bytes:
    photo = photo.without_grey() if photo.mode == "LA" else photo
    samples, bits = photo.for_video_codec()
    mode = photo.mode if bits == 8 else f"{photo.mode};{bits}"
    image = _library().from_bytes(mode, samples.shape[1::-1], samples.tobytes())
    image.info.update(photo.common_metadata())
    primaries, transfer, matrix = photo.video_colours()
    is_rgb = photo.lossless and photo.mode != "L"
    image.save(
        file := io.BytesIO(),
        quality=-1 if photo.lossless else 90,
        chroma=444 if is_rgb else photo.chroma or 420,
        color_primaries=primaries,
        transfer_characteristics=transfer,
        matrix_coefficients=0 if is_rgb else matrix,
        full_range_flag=1,
    )
    return file.getvalue()
