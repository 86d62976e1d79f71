"""PNG: libpng does the pixels, and the other chunks are carried as they are."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress

import imagecodecs
import numpy as np

from unrolled.errors import UnrolledError
from unrolled.files.photo import MODES, SEVERAL_FRAMES, CheckSize, Photo, channels_last

_HEADER_END = 33
_PIXELS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_XMP = b"XML:com.adobe.xmp\0"
_MOST_INFLATED = 1 << 26
_INCH = 0.0254


def _chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = 8
    while position + 8 <= len(png):
        size, name = struct.unpack_from(">I4s", png, position)
        yield name, png[position + 8 : position + 8 + size]
        position = len(png) if name == b"IEND" else position + size + 12


def _chunk(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))


def _inflated(body: bytes) -> bytes:
    return zlib.decompressobj().decompress(body, _MOST_INFLATED)


def _note(name: bytes, body: bytes, found: dict, blocks: dict[str, list[bytes]]) -> None:
    if name == b"iCCP":
        found["icc_profile"] = _inflated(body.partition(b"\0")[2][1:])
    elif name == b"eXIf":
        found["exif"] = body
    elif name in (b"zTXt", b"tEXt") and body.startswith(
        (b"Raw profile type exif\0", b"Raw profile type APP1\0")
    ):
        text = _inflated(body[23:]) if name == b"zTXt" else body[22:]
        found.setdefault("exif", bytes.fromhex(b"".join(text.split()[2:]).decode()))
    elif name == b"iTXt" and body.startswith(_XMP):
        text = body[len(_XMP) + 2 :].split(b"\0", 2)[2]
        found["xmp"] = _inflated(text) if body[len(_XMP)] else text
    elif name == b"pHYs" and body[8] == 1:
        found["dpi"] = tuple(count * _INCH for count in struct.unpack_from(">II", body))
    elif name == b"cICP":
        found["cicp"] = (body[0], body[1])
    elif name in (b"tEXt", b"zTXt", b"iTXt"):
        blocks.setdefault("its text", []).append(_chunk(name, body))
    elif name in (b"gAMA", b"cHRM", b"sRGB", b"mDCV", b"cLLI"):
        blocks.setdefault("its colour chunks", []).append(_chunk(name, body))
        found["linear"] = found.get("linear") or body == struct.pack(">I", 100_000)


def read(content: bytes, check_size: CheckSize) -> Photo:
    check_size(*struct.unpack_from(">II", content, 16))
    found: dict = {}
    blocks: dict[str, list[bytes]] = {}
    kept = [content[:8]]
    for name, body in _chunks(content):
        if name == b"acTL" and int.from_bytes(body[:4]) > 1:
            raise UnrolledError(SEVERAL_FRAMES)
        if name in _PIXELS:
            kept.append(_chunk(name, body))
        with suppress(zlib.error, ValueError, IndexError):  # The picture matters more.
            _note(name, body, found, blocks)
    pixels = channels_last(imagecodecs.png_decode(b"".join(kept)))
    return Photo(pixels, MODES[pixels.shape[2]], "PNG", blocks=blocks, **found)


def encode(photo: Photo) -> bytes:
    density = photo.dpi and struct.pack(">IIB", *(round(dots / _INCH) for dots in photo.dpi), 1)
    bodies = {
        b"cICP": photo.cicp and bytes((*photo.cicp, 0, 1)),
        b"iCCP": photo.icc_profile and b"ICC profile\0\0" + zlib.compress(photo.icc_profile),
        b"eXIf": photo.exif,
        b"iTXt": photo.xmp and _XMP + bytes(4) + photo.xmp,
        b"pHYs": density,
    }
    chunks = [_chunk(name, body) for name, body in bodies.items() if body]
    pixels = photo.with_depth(np.uint8 if photo.pixels.dtype == np.uint8 else np.uint16).pixels
    # NumPy calls any stride contiguous on an axis of length one; the encoder does not.
    png = bytes(imagecodecs.png_encode(pixels.ravel().reshape(pixels.shape), level=3))
    return b"".join((png[:_HEADER_END], *chunks, *photo.blocks_for("PNG"), png[_HEADER_END:]))
