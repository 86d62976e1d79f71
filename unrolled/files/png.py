"""PNG: libpng does the pixels, and the other chunks are carried as they are."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import imagecodecs
import numpy as np
from PIL import PngImagePlugin

from unrolled.errors import UnrolledError
from unrolled.files import previews
from unrolled.files.photo import MODES, SEVERAL_FRAMES, CheckSize, Photo, channels_last

_HEADER_END = 33
_PIXELS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_END = b"\0\0\0\0IEND\xaeB`\x82"
_XMP = b"XML:com.adobe.xmp\0"
_RAW_PROFILE = b"Raw profile type "  # ImageMagick's and GIMP's way, in hexadecimal.
_MOST_INFLATED = 1 << 26
_INCH = 0.0254


def _chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    file, name = io.BytesIO(png), b""
    file.seek(8)
    with PngImagePlugin.ChunkStream(file) as stream:
        while name != b"IEND" and file.tell() + 8 <= len(png):
            name, start, size = stream.read()
            yield name, png[start : start + size]
            file.seek(start + size + 4)


def _chunk(name: bytes, body: bytes) -> bytes:
    PngImagePlugin.putchunk(file := io.BytesIO(), name, body)
    return file.getvalue()


def _video_range(photo: Photo, narrowing: bool) -> Photo:
    """Black is 16 there and white 235, or 256 times those. Alpha always has the full range."""
    step, pixels = (photo.white + 1) / 256, photo.pixels.copy()
    colours = pixels[..., : len(photo.mode.rstrip("A"))]
    scale = np.float32(219 * step / photo.white)
    values = colours * scale + 16 * step if narrowing else (colours - np.float32(16 * step)) / scale
    colours[:] = values.round().clip(0, photo.white)
    return replace(photo, pixels=pixels)


def _inflated(body: bytes) -> bytes:
    return zlib.decompressobj().decompress(body, _MOST_INFLATED)


def _note(name: bytes, body: bytes, found: dict, blocks: dict[str, list[bytes]]) -> None:
    if name == b"iCCP":
        found["icc_profile"] = _inflated(body.partition(b"\0")[2][1:])
    elif name == b"eXIf":
        found["exif"] = body
    elif name in (b"zTXt", b"tEXt") and body.startswith(_RAW_PROFILE):
        kind, _, text = body.removeprefix(_RAW_PROFILE).partition(b"\0")
        words = (_inflated(text[1:]) if name == b"zTXt" else text).split()
        content = bytes.fromhex(b"".join(words[2:]).decode())
        if kind in (b"exif", b"APP1", b"xmp"):
            found.setdefault("xmp" if kind == b"xmp" else "exif", content)
        else:
            content = previews.lasting_resources(content) if kind == b"8bim" else content
            text = b"\n%s\n%8d\n%s\n" % (kind, len(content), content.hex().encode())
            chunk = _chunk(b"tEXt", _RAW_PROFILE + kind + b"\0" + text)
            blocks.setdefault("its text", []).append(chunk)
    elif name == b"iTXt" and body.startswith(_XMP):
        text = body[len(_XMP) + 2 :].split(b"\0", 2)[2]
        found["xmp"] = _inflated(text) if body[len(_XMP)] else text
    elif name == b"pHYs" and body[8] == 1:
        found["dpi"] = tuple(count * _INCH for count in struct.unpack_from(">II", body))
    elif name == b"cICP":
        found["cicp"], found["narrow"] = (body[0], body[1]), body[3] == 0
    elif name in (b"tEXt", b"zTXt", b"iTXt"):
        blocks.setdefault("its text", []).append(_chunk(name, body))
    elif name in (b"gAMA", b"cHRM", b"sRGB", b"mDCV", b"cLLI"):
        blocks.setdefault("its colour chunks", []).append(_chunk(name, body))
        if name == b"sRGB":  # It outranks gAMA, as a profile and cICP do.
            found["linear"] = False
        elif name == b"gAMA":
            found.setdefault("linear", body == struct.pack(">I", 100_000))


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
    # Some editors write a cropped picture over the old file, and leave the rest of that.
    found["has_preview"] = _RAW_PROFILE in content or content.find(_END) != len(content) - len(_END)
    photo = Photo(pixels, MODES[pixels.shape[2]], "PNG", blocks=blocks, **found)
    return _video_range(photo, narrowing=False) if photo.narrow else photo


def encode(photo: Photo) -> bytes:
    density = photo.dpi and struct.pack(">IIB", *(round(dots / _INCH) for dots in photo.dpi), 1)
    bodies = {
        b"cICP": photo.cicp and bytes((*photo.cicp, 0, not photo.narrow)),
        b"iCCP": photo.icc_profile and b"ICC profile\0\0" + zlib.compress(photo.icc_profile),
        b"eXIf": photo.exif,
        b"iTXt": photo.xmp and _XMP + bytes(4) + photo.xmp,
        b"pHYs": density,
    }
    chunks = [_chunk(name, body) for name, body in bodies.items() if body]
    photo = photo.with_depth(np.uint8 if photo.pixels.dtype == np.uint8 else np.uint16)
    pixels = (_video_range(photo, narrowing=True) if photo.narrow else photo).pixels
    # NumPy calls any stride contiguous on an axis of length one; the encoder does not.
    png = bytes(imagecodecs.png_encode(pixels.ravel().reshape(pixels.shape), level=3))
    return b"".join((png[:_HEADER_END], *chunks, *photo.blocks_for("PNG"), png[_HEADER_END:]))
