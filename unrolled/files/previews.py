"""Small copies of the picture that hide in other programs' metadata."""

import re
import struct

_JPEG_START = re.compile(rb"\xff\xd8\xff[\xc4\xdb\xe0\xe1]")
# Thumbnails; copies of the EXIF and the XMP, which have their own; and the state of layers.
_STALE_RESOURCES = {1033, 1036, 1058, 1059, 1060, 1024, 1026, 1069, 1072}


def holds_jpeg(content: bytes) -> bool:
    return bool(_JPEG_START.search(content))


def without_jpegs(block: bytes) -> bytes:
    """Zeros take their place, so that all else stays where it is."""
    erased, end = bytearray(block), 0
    while start := _JPEG_START.search(block, end):
        if (scan := block.find(b"\xff\xda", start.end())) < 0:
            break
        if (end := block.find(b"\xff\xd9", scan)) < 0:
            break
        erased[start.start() : end + 2] = bytes(end + 2 - start.start())
    return bytes(erased)


def lasting_resources(resources: bytes) -> bytes:
    """Of Photoshop's image resources, those that still hold for a new picture."""
    kept, start = [], 0
    while len(resources) >= start + 12:
        number, name_length = struct.unpack_from(">HB", resources, start + 4)
        content = start + 6 + (name_length + 2 & ~1) + 4
        size = int.from_bytes(resources[content - 4 : content])
        end = content + size + size % 2
        if number not in _STALE_RESOURCES:
            kept.append(resources[start:end])
        start = end
    return without_jpegs(b"".join(kept))
