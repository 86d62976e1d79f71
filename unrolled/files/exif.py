"""TIFF directories, of which EXIF is made, with every value kept as the bytes that were stored.

Decoding and encoding again would spoil text that is not ASCII, and would move the maker's note,
which refers to its own parts by their places in the block.
"""

import struct
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from unrolled.files.previews import without_jpegs

_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 129: 1}
_SIZES |= {16: 8, 18: 8}
_CODES = {1: "B", 3: "H", 4: "I", 5: "I", 8: "h", 9: "i", 13: "I", 16: "Q", 18: "Q"}
_NESTED = (IFD.Exif, IFD.GPSInfo, IFD.Interop)
_POINT_AT_PIXELS = (Tag.JpegIFOffset, Tag.JpegIFByteCount, Tag.StripOffsets, Tag.SubIFDs)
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


def joined(first: bytes, nested: Mapping[int, bytes]) -> bytes:
    """One block from several, each of which holds one directory."""
    block = header(byte_order(first))
    tags = {t: Entry(*e[:2]) for t, e in directory(first).items() if t in DESCRIPTIVE - {*_NESTED}}
    for tag, part in nested.items():
        inner = {t: Entry(*e[:2]) for t, e in directory(part).items() if t not in _NESTED}
        tags[tag] = entry(byte_order(first), LONG, append_directory(block, inner))
    return with_first_directory(block, tags)


def cleaned(block: bytes | None) -> bytes | None:
    """From its TIFF header on."""
    block = (block or b"").removeprefix(b"Exif\0\0")
    return block if block.startswith((b"II*\0", b"MM\0*")) else None


def _directories(block: bytes) -> dict[int, int]:
    """Where each starts, by the tag that leads to it. Zero is the first."""
    order = byte_order(block)
    starts = {0: struct.unpack_from(f"{order}I", block.ljust(8, b"\0"), 4)[0]}
    for parent, tag in ((0, IFD.Exif), (0, IFD.GPSInfo), (IFD.Exif, IFD.Interop)):
        if parent in starts and (at := _number(order, directory(block, starts[parent]).get(tag))):
            starts[tag] = at
    return {tag: start for tag, start in starts.items() if 8 <= start < len(block) - 2}


def _entries(block: bytes | None, within: int = 0) -> dict[int, Entry]:
    start = _directories(block).get(within) if block else None
    return directory(block, start) if start else {}


def _table_end(block: Any, start: int) -> int:
    return start + 2 + 12 * int(struct.unpack_from(f"{byte_order(block)}H", block, start)[0])


def orientation(block: bytes | None) -> int | None:
    return _number(byte_order(block or b""), _entries(block).get(Tag.Orientation))


def names_a_camera(block: bytes | None) -> bool:
    return not _entries(block).keys().isdisjoint({Tag.Make, Tag.Model})


def names_adobe_rgb(block: bytes | None) -> bool:
    """As DCF 2.0 has cameras mark it."""
    space = _number(byte_order(block or b""), _entries(block, IFD.Exif).get(Tag.ColorSpace))
    index = _entries(block, IFD.Interop).get(Tag.InteropIndex)
    return space == 65535 and index is not None and index.content.startswith(b"R03")


def with_numbers(block: bytes, within: int, values: Mapping[int, int]) -> bytes:
    """Of the tags that it has, these get new values."""
    patched = bytearray(block)
    for tag, found in _entries(block, within).items():
        if tag in values and found.kind in _CODES:
            with suppress(struct.error):
                code = byte_order(block) + _CODES[found.kind]
                struct.pack_into(code, patched, found.place, values[tag])
    return bytes(patched)


def upright(block: bytes) -> bytes:
    return with_numbers(block, 0, {Tag.Orientation: 1})


def without(block: bytes, tags: Collection[int]) -> bytes:
    """Without these tags of the first directory, or any later one. Nothing else moves."""
    if not (start := _directories(block).get(0)):
        return block
    order, end = byte_order(block), min(_table_end(block, start), len(block))
    rows = [block[at : at + 12] for at in range(start + 2, end - 11, 12)]
    rows = [row for row in rows if struct.unpack_from(f"{order}H", row)[0] not in tags]
    table = struct.pack(f"{order}H", len(rows)) + b"".join(rows)
    return block[:start] + table.ljust(end + 4 - start, b"\0") + block[end + 4 :]


def without_thumbnails(block: bytes) -> bytes:
    """One may show what its owner cropped away, so all bytes that no kept tag uses are erased."""
    block = without(block, _POINT_AT_PIXELS)
    spans = [(0, 8)]
    for start in _directories(block).values():
        spans.append((start, _table_end(block, start) + 4))
        spans += [(e.place, e.place + len(e.content)) for e in directory(block, start).values()]
    kept = bytearray(min(len(block), max(end for _, end in spans)))
    for start, end in spans:
        kept[start:end] = block[start:end]
    return without_jpegs(bytes(kept))


def differs(first: bytes | None, second: bytes | None) -> bool:
    """In more than the zeros that pad its end."""
    return (first or b"").rstrip(b"\0") != (second or b"").rstrip(b"\0")
