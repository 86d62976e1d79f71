"""HEIC, through pillow-heif. Nothing else needs that package."""

import io
from typing import Any

import numpy as np

from unrolled.errors import UnrolledError
from unrolled.files import exif
from unrolled.files.photo import MODES, CheckSize, Photo, channels_last, straightened


def _library() -> Any:
    try:
        import pillow_heif
    except ImportError as error:
        raise UnrolledError("HEIC needs a codec; `pip install pillow-heif`") from error
    return pillow_heif


def read(content: bytes, check_size: CheckSize) -> Photo:
    file = _library().open_heif(io.BytesIO(content), convert_hdr_to_8bit=False)
    check_size(*file.size)
    pixels, info = channels_last(np.array(file)), file.info
    block, colour = exif.cleaned(info.get("exif")), info.get("nclx_profile")
    photo = Photo(
        pixels,
        MODES[pixels.shape[2]],
        "HEIF",
        icc_profile=info.get("icc_profile"),
        exif=block and exif.upright(block),  # The decoder has turned the pixels already.
        xmp=info.get("xmp"),
        lossless=False,
        cicp=colour and (colour["color_primaries"], colour["transfer_characteristics"]),
    )
    return straightened(photo) if file.premultiplied_alpha else photo


def encode(photo: Photo) -> bytes:
    library, deep = _library(), photo.pixels.dtype != np.uint8
    pixels, mode = photo.with_depth(np.uint16 if deep else np.uint8).pixels, photo.mode
    if mode == "LA":
        pixels, mode = pixels[..., [0, 0, 0, 1]], "RGBA"
    image = library.from_bytes(mode + ";16" * deep, pixels.shape[1::-1], pixels.tobytes())
    image.info.update(photo.common_metadata())
    colour = {}
    if photo.cicp:
        colour = {"color_primaries": photo.cicp[0], "transfer_characteristics": photo.cicp[1]}
        colour |= {"matrix_coefficients": 9 if photo.cicp[0] == 9 else 6, "full_range_flag": 1}
    library.options.SAVE_HDR_TO_12_BIT = True
    image.save(file := io.BytesIO(), quality=90, **colour)
    return file.getvalue()
