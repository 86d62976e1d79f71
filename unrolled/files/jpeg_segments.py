"""The metadata that only a JPEG holds, less any copy of the picture."""

import hashlib
import re
import struct
from collections.abc import Iterator

from unrolled.files import exif, previews, xmp

_EXTENSION, _PHOTOSHOP = b"http://ns.adobe.com/xmp/extension/\0", b"Photoshop 3.0\0"
_EXIF, _XMP = b"Exif\0\0", b"http://ns.adobe.com/xap/1.0/\0"
_APP0, _APP1, _APP13, _COMMENT, _END = 0xFFE0, 0xFFE1, 0xFFED, 0xFFFE, 0xFFD9
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_PART = 65_400
Segments = list[tuple[str, bytes]]


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">HH", marker, len(body) + 2) + body


def _bodies(segments: Segments, name: str, start: bytes = b"") -> list[bytes]:
    return [b.removeprefix(start) for n, b in segments if n == name and b.startswith(start)]


def _extension(parts: list[bytes], main: bytes | None) -> tuple[list[bytes], bytes | None]:
    """Each part begins with the whole's MD5, its length and the part's place. ``main`` cites it."""
    whole = b"".join(part[40:] for part in sorted(parts, key=lambda part: part[36:40]))
    if (kept := xmp.without_attachments(whole)) == whole:
        return parts, main
    name = hashlib.md5(kept, usedforsecurity=False).hexdigest().upper().encode()
    places = range(0, len(kept), _PART)
    new = [name + struct.pack(">II", len(kept), at) + kept[at : at + _PART] for at in places]
    return new, main and main.replace(parts[0][:32], name)


def carried(segments: Segments, main: bytes | None) -> tuple[dict[str, list[bytes]], bytes | None]:
    """Whole segments, by what to call them; and the main XMP that goes with them."""
    parts, main = _extension(_bodies(segments, "APP1", _EXTENSION), main)
    resources = previews.lasting_resources(b"".join(_bodies(segments, "APP13", _PHOTOSHOP)))
    blocks = {
        "its extended XMP": [_segment(_APP1, _EXTENSION + part) for part in parts],
        "its IPTC data": [
            _segment(_APP13, _PHOTOSHOP + resources[at : at + _PART])
            for at in range(0, len(resources), _PART)
        ],
        "its comment": [_segment(_COMMENT, body) for body in _bodies(segments, "COM")],
    }
    return {name: found for name, found in blocks.items() if found}, main


def _parts(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Each segment of the first picture, with any coded data that follows it."""
    found = _MARKER.search(content, 2)
    while found and (marker := int.from_bytes(found[0])) != _END:
        start, length = found.start(), int.from_bytes(content[found.end() : found.end() + 2])
        end = found.end() + max(length, 2)
        found = _MARKER.search(content, end)
        yield marker, content[start : end if marker >= _APP0 else found and found.start()]


def same_pixels(content: bytes) -> bytes:
    """The file with its coded pixels as they are, and only the metadata that a result has."""
    parts = list(_parts(content))
    named = [(f"APP{marker - _APP0}", part[4:]) for marker, part in parts]
    blocks, packet = carried(named, next(iter(_bodies(named, "APP1", _XMP)), None))
    renewed = {_EXTENSION: "its extended XMP", _PHOTOSHOP: "its IPTC data"}
    kept = []
    for marker, part in parts:
        body = part[4:]
        if marker < _APP0 or marker == _COMMENT or body.startswith((b"ICC_PROFILE\0", b"Adobe")):
            kept.append(part)
        elif body.startswith(b"JFIF\0"):
            kept.append(_segment(marker, body[:12] + bytes(2)))  # Its thumbnail has no size.
        elif body.startswith(_EXIF) and (block := exif.cleaned(body)):
            erased = exif.without_thumbnails(block)
            kept.append(_segment(marker, _EXIF + erased) if exif.differs(erased, block) else part)
        elif body.startswith(_XMP) and packet:
            kept.append(_segment(marker, _XMP + xmp.without_attachments(packet)))
        else:
            kept += [s for k, v in renewed.items() if body.startswith(k) for s in blocks.pop(v, [])]
    return b"".join((content[:2], *kept, _END.to_bytes(2)))
