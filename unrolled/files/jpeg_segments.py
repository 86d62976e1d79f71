"""The metadata that only a JPEG holds, less any copy of the picture."""

import hashlib
import struct

from unrolled.files import previews, xmp

_EXTENSION, _PHOTOSHOP = b"http://ns.adobe.com/xmp/extension/\0", b"Photoshop 3.0\0"
_APP1, _APP13, _COMMENT = 0xFFE1, 0xFFED, 0xFFFE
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
