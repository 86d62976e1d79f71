"""JPEG, WebP, BMP and AVIF, through Pillow."""

import io
import struct
from importlib import import_module
from typing import Any

import numpy as np

from unrolled.errors import UnrolledError
from unrolled.files.photo import MODES, SEVERAL_FRAMES, CheckSize, Photo, channels_last

_QUALITY = 95
_PLUGINS = {"JPEG": "Jpeg", "WEBP": "WebP", "BMP": "Bmp", "AVIF": "Avif"}
_SEGMENTS = {
    "its extended XMP": ("APP1", 0xFFE1, b"http://ns.adobe.com/xmp/extension/"),
    "its IPTC data": ("APP13", 0xFFED, b""),
    "its comment": ("COM", 0xFFFE, b""),
}


def _segments(segments: list[tuple[str, bytes]]) -> dict[str, list[bytes]]:
    blocks: dict[str, list[bytes]] = {}
    for name, body in segments:
        for label, (wanted, marker, start) in _SEGMENTS.items():
            if name == wanted and body.startswith(start):
                blocks.setdefault(label, []).append(
                    struct.pack(">HH", marker, len(body) + 2) + body
                )
    return blocks


def _avif_pixels(content: bytes) -> np.ndarray | None:
    """If it is deep: Pillow would keep only eight of the bits."""
    flags = content[content.index(b"av1C") + 6]
    if not flags & 0x40:
        return None
    import imagecodecs

    top = 4095 if flags & 0x20 else 1023
    return (imagecodecs.avif_decode(content) * np.float32(65535 / top)).round().astype(np.uint16)


def read(content: bytes, check_size: CheckSize, kind: str) -> Photo:
    # Opening by the plugin leaves out Pillow's own limit on pixels, which belongs to the caller.
    plugin = import_module(f"PIL.{_PLUGINS[kind]}ImagePlugin")
    try:
        image = getattr(plugin, f"{_PLUGINS[kind]}ImageFile")(io.BytesIO(content))
    except SyntaxError as error:
        if "cannot handle" not in str(error):
            raise
        raise UnrolledError(f"its encoding is not read ({error}); convert it") from error
    check_size(*image.size)
    if getattr(image, "n_frames", 1) > 1:
        raise UnrolledError(SEVERAL_FRAMES)
    pixels = _avif_pixels(content) if kind == "AVIF" else None
    if pixels is None:
        image.load()
        mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
        mode = "CMYK" if image.mode == "CMYK" else mode + "A" * image.has_transparency_data
        pixels = np.asarray(image if image.mode == mode else image.convert(mode))
    pixels = channels_last(pixels)
    _, named, colour = content[:4096].partition(b"colrnclx")
    return Photo(
        pixels,
        "CMYK" if image.mode == "CMYK" else MODES[pixels.shape[2]],
        kind,
        **{key: image.info.get(key) for key in ("icc_profile", "exif", "xmp", "dpi")},
        lossless=kind == "BMP" or (kind == "WEBP" and b"VP8L" in content),
        cicp=struct.unpack_from(">HH", colour) if named and kind == "AVIF" else None,
        blocks=_segments(image.applist) if kind == "JPEG" else {},
    )


def encode(photo: Photo, kind: str) -> bytes:
    image = photo.to_pillow()
    if photo.mode.endswith("A"):
        image = image.convert(photo.mode[:-1] if kind == "JPEG" else "RGBA")
    if kind == "BMP" and image.mode == "RGBA":
        import imagecodecs

        return bytes(imagecodecs.bmp_encode(np.asarray(image)))  # Pillow's header names no alpha.
    options: Any = {
        "JPEG": {"subsampling": 0, "extra": b"".join(photo.blocks_for("JPEG"))},
        "WEBP": {"lossless": photo.lossless, "exact": True},
        "AVIF": {"subsampling": "4:4:4"},
        "BMP": {},
    }[kind]
    image.save(file := io.BytesIO(), kind, quality=_QUALITY, **options, **photo.common_metadata())
    return file.getvalue()
