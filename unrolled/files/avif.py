"""AVIF. Pillow knows its metadata but only eight bits, and imagecodecs the reverse."""

import io
import re
import struct
from dataclasses import replace

import imagecodecs
from PIL import Image
from PIL.ExifTags import Base as Tag

from unrolled.files import exif, pillow_formats
from unrolled.files.photo import MODES, CheckSize, Photo, channels_last, named_colours, spread

_IDENTITY_MATRIX = 0
# The properties that describe coded pixels, as libavif writes them. The alpha plane has its own.
_PROPERTIES = (
    rb"\x14ispe.{12}",
    rb"\x10pixi\0{4}\x03...",
    rb"\x0epixi\0{4}\x01.",
    rb"\x0cav1C\x81.[\x00-\x0f\x40-\x4f\x60-\x6f].",
    rb"\x0cav1C\x81.[\x10-\x1f\x50-\x5f\x70-\x7f].",
    rb"\x13colrnclx.{7}",
)


def read(content: bytes, check_size: CheckSize) -> Photo:
    image = pillow_formats.opened(content, check_size, "AVIF")
    flags = content[content.index(b"av1C") + 6]
    bits = 8 if not flags & 0x40 else 12 if flags & 0x20 else 10
    pixels = channels_last(spread(imagecodecs.avif_decode(content), bits))
    named = re.search(rb"colrnclx(.{6})", content, re.DOTALL)
    primaries, transfer, matrix = struct.unpack(">3H", named[1]) if named else (2, 2, 2)
    photo = Photo(
        pixels,
        MODES[pixels.shape[2]],
        "AVIF",
        **{key: image.info.get(key) for key in ("icc_profile", "exif", "xmp")},
        lossless=False,
        cicp=named_colours(primaries, transfer, "icc_profile" in image.info),
        bits=bits,
        chroma={0x0C: 420, 0x08: 422}.get(flags & 0x1C, 444),
        left_out=("its gain map",) * (b"tmap" in content[:64]),
        has_preview=b"thmb" in content,
    )
    return replace(photo, lossless=matrix == _IDENTITY_MATRIX or _is_finer(photo, len(content)))


def _is_finer(photo: Photo, size: int) -> bool:
    """Than we would code it. No library tells whether YUV was coded without loss; its size does."""
    size -= sum(len(block or b"") for block in (photo.icc_profile, photo.exif, photo.xmp))
    return size > 1.15 * len(_coded(photo, speed=10))


def _coded(photo: Photo, speed: int = 6) -> bytes:
    samples, bits = photo.for_video_codec()
    primaries, transfer, matrix = photo.video_colours()
    is_exact = photo.lossless or photo.mode.startswith("L")
    coded = imagecodecs.avif_encode(
        samples,
        100 if is_exact else pillow_formats.QUALITY,
        speed=speed,
        bitspersample=bits,
        pixelformat=None if is_exact else f"yuv{photo.chroma or 444}",
        primaries=primaries,
        transfer=transfer,
        matrix=None if is_exact else matrix,
    )
    return bytes(coded)


def _shell(photo: Photo, has_alpha: bool) -> bytes:
    """A tiny picture of the same kind, with the metadata."""
    # Pillow would encode the EXIF again if it had an orientation, and spoil it.
    photo = replace(photo, exif=photo.exif and exif.without(photo.exif, [Tag.Orientation]))
    chroma = "4:0:0" if photo.mode.startswith("L") else "4:4:4"
    image = Image.new("RGBA" if has_alpha else "RGB", (16, 16))
    image.save(file := io.BytesIO(), "AVIF", subsampling=chroma, **photo.common_metadata())
    return file.getvalue()


def _extent_at(file: bytes, item: int) -> int:
    """Where the table of locations has an item's offset and length. Planes come first."""
    return file.index(b"iloc") + 12 + 14 * item + 6


def encode(photo: Photo) -> bytes:
    """Pillow's file, with its planes and their description replaced by the real ones."""
    coded = _coded(photo)
    description = coded[: coded.index(b"mdat")]
    has_alpha = b"auxl" in description
    shell = _shell(photo, has_alpha)
    head, rest = shell[: (end := shell.rindex(b"ipma", 0, shell.index(b"mdat")))], shell[end:]
    for pattern in (re.compile(rb"\0\0\0" + box, re.DOTALL) for box in _PROPERTIES):
        if real := pattern.search(description):
            head = pattern.sub(real[0].replace(b"\\", b"\\\\"), head)
    file, planes = bytearray(re.sub(b"MA1[AB]", b"miaf", head, count=1) + rest), b""
    for item in range(1 + has_alpha):
        start, length = struct.unpack_from(">II", coded, _extent_at(coded, item))
        struct.pack_into(">II", file, _extent_at(shell, item), len(file) + 8 + len(planes), length)
        planes += coded[start : start + length]
    return bytes(file) + struct.pack(">I4s", len(planes) + 8, b"mdat") + planes
