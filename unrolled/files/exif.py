"""TIFF directories, of which EXIF is made, with every value kept as the bytes that were stored.

Decoding and encoding again would spoil text that is not ASCII, and would move the maker's note,
which refers to its own parts by their places in the block.
"""

import struct
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 129: 1}
_SIZES |= {16: 8, 18: 8}
_CODES = {1: "B", 3: "H", 4: "I", 5: "I", 8: "h", 9: "i", 13: "I", 16: "Q", 18: "Q"}
_NESTED = (IFD.Exif, IFD.GPSInfo, IFD.Interop)
_OFFSET_SCHEMA = 0xEA1D
_NEAR = 50_000
SHORT, LONG, RATIONAL, BYTES = 3, 4, 5, 7
DESCRIPTIVE = {
    *(Tag.DocumentName, Tag.ImageDescription, Tag.Make, Tag.Model, Tag.Orientation, Tag.PageName),
    *(Tag.Software, Tag.DateTime, Tag.Artist, Tag.HostComputer, Tag.Copyright, Tag.Rating),
    *(Tag.RatingPercent, Tag.XPTitle, Tag.XPComment, Tag.XPAuthor, Tag.XPKeywords, Tag.XPSubject),
    *(Tag.WhitePoint, Tag.PrimaryChromaticities, Tag.PrintImageMatching, IFD.Exif, IFD.GPSInfo),
}
"""The tags of the first directory that describe the photograph, not the file's layout."""


class Entry(NamedTuple):
    kind: int
    content: bytes
    place: int = 0
    """Where the content was found."""


def byte_order(block: Any) -> Literal["<", ">"]:
    return ">" if block[:2] == b"MM" else "<"


def entry(order: str, kind: int, *values: int) -> Entry:
    return Entry(kind, struct.pack(f"{order}{len(values)}{_CODES[kind]}", *values))


def _number(order: str, found: Entry | None) -> int | None:
    if found is None or found.kind not in _CODES or not found.content:
        return None
    return int(struct.unpack_from(order + _CODES[found.kind], found.content)[0])


def directory(block: Any, start: int | None = None) -> dict[int, Entry]:
    """Whatever can be read of one directory; by default the first."""
    order, entries = byte_order(block), {}
    counter, word = ("Q", "Q") if b"+" in block[2:4] else ("H", "I")
    width = struct.calcsize(word)
    with suppress(struct.error, OverflowError):
        start = struct.unpack_from(order + word, block, width)[0] if start is None else start
        for index in range(min(4096, struct.unpack_from(order + counter, block, start)[0])):
            at = start + struct.calcsize(counter) + index * (4 + 2 * width)
            tag, kind, count, pointer = struct.unpack_from(f"{order}HH2{word}", block, at)
            size = _SIZES.get(kind, 0) * count
            place = at + 4 + width if size <= width else pointer
            if size and place + size <= len(block) and (tag in DESCRIPTIVE or size < 1 << 24):
                entries[tag] = Entry(kind, bytes(block[place : place + size]), place)
    return entries


def append_directory(block: bytearray, entries: Mapping[int, Entry]) -> int:
    """Returns where it starts. An entry with a place points there, and is not written again."""
    order, rows = byte_order(block), []
    for tag, (kind, content, place) in sorted(entries.items()):
        if len(content) > 4 and not place:
            block += bytes(len(block) % 2)
            place = len(block)
            block += content
        value = content.ljust(4, b"\0") if len(content) <= 4 else struct.pack(f"{order}I", place)
        rows.append(struct.pack(f"{order}HHI", tag, kind, len(content) // _SIZES[kind]) + value)
    block += bytes(len(block) % 2)
    start = len(block)
    block += struct.pack(f"{order}H", len(rows)) + b"".join(rows) + bytes(4)
    return start


def header(order: str) -> bytearray:
    return bytearray(b"MM\0*\0\0\0\0" if order == ">" else b"II*\0\0\0\0\0")


def with_first_directory(block: bytearray, entries: Mapping[int, Entry]) -> bytes:
    struct.pack_into(f"{byte_order(block)}I", block, 4, append_directory(block, entries))
    return bytes(block)


def extract(tiff: Any) -> bytes | None:
    """The EXIF block of a whole TIFF file."""
    order, block = byte_order(tiff), header(byte_order(tiff))

    def copied(entries: dict[int, Entry], depth: int) -> dict[int, Entry]:
        kept = {tag: Entry(e.kind, e.content) for tag, e in entries.items() if tag not in _NESTED}
        if note := entries.get(Tag.MakerNote):
            # At its old place if that fits in a JPEG; else EXIF's tag says how far it moved.
            block.extend(bytes(note.place - len(block) if len(block) < note.place < _NEAR else 0))
            kept[Tag.MakerNote] = note._replace(place=len(block))
            if len(block) != note.place:
                kept[_OFFSET_SCHEMA] = entry(
                    order, 9, (len(block) - note.place + 2**31) % 2**32 - 2**31
                )
            block.extend(note.content)
        for tag in _NESTED:
            if depth < 2 and (start := _number(order, entries.get(tag))):
                inner = copied(directory(tiff, start), depth + 1)
                kept[tag] = entry(order, LONG, append_directory(block, inner))
        return kept

    first = copied({tag: e for tag, e in directory(tiff).items() if tag in DESCRIPTIVE}, 0)
    return with_first_directory(block, first) if first else None


def cleaned(block: bytes | None) -> bytes | None:
    """From its TIFF header on, which containers precede with one mark or another."""
    starts = [at for mark in (b"II*\0", b"MM\0*") if (at := (block or b"").find(mark, 0, 32)) >= 0]
    return block[min(starts) :] if block and starts else None


def orientation(block: bytes | None) -> int:
    return (block and _number(byte_order(block), directory(block).get(Tag.Orientation))) or 1


def names_a_camera(block: bytes | None) -> bool:
    return block is not None and not directory(block).keys().isdisjoint({Tag.Make, Tag.Model})


def upright(block: bytes) -> bytes:
    """With its orientation reset, and without the link to its thumbnail, which is still shaken."""
    order, patched, entries = byte_order(block), bytearray(block), directory(block)
    if (turn := entries.get(Tag.Orientation)) and turn.kind in _CODES:
        struct.pack_into(order + _CODES[turn.kind], patched, turn.place, 1)
    with suppress(struct.error):
        (start,) = struct.unpack_from(f"{order}I", block, 4)
        (count,) = struct.unpack_from(f"{order}H", block, start)
        struct.pack_into("I", patched, start + 2 + 12 * count, 0)
    return bytes(patched)
