"""Moving metadata between PNG files, since the 16-bit codec writes none."""

import struct

COLOUR = (b"gAMA", b"cHRM", b"sRGB", b"cICP")
_HEADER_END = 33  # The signature and the IHDR chunk.


def leading_chunks(png: bytes) -> list[tuple[bytes, bytes]]:
    """The name and all the bytes of each chunk between the header and the pixels."""
    chunks, position = [], _HEADER_END
    while position + 8 <= len(png):
        size, name = struct.unpack_from(">I4s", png, position)
        if name == b"IDAT":
            break
        chunks.append((name, png[position : position + size + 12]))
        position += size + 12
    return chunks


def with_chunks(png: bytes, chunks: list[bytes]) -> bytes:
    return b"".join((png[:_HEADER_END], *chunks, png[_HEADER_END:]))
