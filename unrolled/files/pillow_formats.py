"""JPEG, WebP and BMP, through Pillow."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, JpegImagePlugin

from unrolled.errors import UnrolledError
from unrolled.files import jpeg_segments
from unrolled.files.photo import MODES, SEVERAL_FRAMES, CheckSize, Photo, channels_last

KINDS = ("JPEG", "WEBP", "BMP")
QUALITY = 95


def opened(content: bytes, check_size: CheckSize, kind: str) -> Any:
    """``Image.open`` would apply Pillow's own limit on pixels, which belongs to the caller."""
    Image.init()
    try:
        image = Image.OPEN[kind][0](io.BytesIO(content), "")
    except SyntaxError as error:
        if "cannot handle" not in str(error):
            raise
        raise UnrolledError(f"its encoding is not read ({error}); convert it") from error
    check_size(*image.size)
    if kind != "JPEG" and getattr(image, "n_frames", 1) > 1:
        raise UnrolledError(SEVERAL_FRAMES)
    return image


def read(content: bytes, check_size: CheckSize, kind: str) -> Photo:
    image = opened(content, check_size, kind)
    image.load()
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    mode = "CMYK" if image.mode == "CMYK" else mode + "A" * image.has_transparency_data
    pixels = channels_last(np.asarray(image if image.mode == mode else image.convert(mode)))
    photo = Photo(
        pixels,
        "CMYK" if mode == "CMYK" else MODES[pixels.shape[2]],
        kind,
        **{key: image.info.get(key) for key in ("icc_profile", "exif", "xmp", "dpi")},
        lossless=kind == "BMP" or (kind == "WEBP" and b"VP8L" in content),
    )
    if kind != "JPEG":
        return photo
    blocks, packet = jpeg_segments.carried(image.applist, photo.xmp)
    return replace(
        photo,
        blocks=blocks,
        xmp=packet,
        chroma={0: 444, 1: 422, 2: 420}.get(JpegImagePlugin.get_sampling(image)),
        left_out=("its further views, preview or gain map",) * ("mp" in image.info),
    )


def encode(photo: Photo, kind: str) -> bytes:
    if kind == "WEBP" or (kind == "BMP" and photo.mode == "LA"):
        photo = photo.without_grey()
    image = photo.to_pillow()
    if kind == "JPEG" and photo.mode.endswith("A"):
        image = image.convert(photo.mode[:-1])
    if kind == "BMP" and image.mode == "RGBA":
        import imagecodecs

        return bytes(imagecodecs.bmp_encode(np.asarray(image)))  # Pillow's header names no alpha.
    options: Any = {
        "JPEG": {"subsampling": 0, "extra": b"".join(photo.blocks_for("JPEG"))},
        "WEBP": {"lossless": photo.lossless, "exact": True},
        "BMP": {},
    }[kind]
    image.save(file := io.BytesIO(), kind, quality=QUALITY, **options, **photo.common_metadata())
    return file.getvalue()
