"""TIFF: tifffile reads the pixels. It writes no EXIF, so the directory is ours."""

import io
import math
import zlib
from contextlib import suppress
from typing import Any

import numpy as np
import tifffile
from PIL.ExifTags import Base as Tag

from unrolled.errors import UnrolledError
from unrolled.files import exif, previews, raw
from unrolled.files.photo import SEVERAL_FRAMES, CheckSize, Photo, channels_last, straightened

_COLOURS = {
    "MINISBLACK": "L",
    "MINISWHITE": "L",
    "RGB": "RGB",
    "PALETTE": "RGB",
    "SEPARATED": "CMYK",
}
_SENSOR_DATA = (32803, 34892)
_FURTHER_TAGS = "its IPTC data, map coordinates or other tags"
_LAYERS = 37724
_ON_THE_PAGE = {286, 287, Tag.PageNumber}
_ON_THE_MAP = {33550, 33922, 34264, 34735, 34736, 34737, 50844}  # GeoTIFF's, and RPC's.
# Private tags that lay out the pixels, point into the file, or are written from other fields.
_NOT_CARRIED = {*range(32995, 32999), *range(33628, 33632), 34412, 50674, _LAYERS}
_NOT_CARRIED |= {Tag.InterColorProfile, *exif.DESCRIPTIVE}


def _main_page(file: tifffile.TiffFile) -> tuple[Any, list[Any]]:
    """Previews and small pages apart, there must be one. The small ones come second."""
    pages = [page.aspage() for page in file.pages[:64]]
    pages += [child.aspage() for child in pages[0].pages or ()]
    if Tag.DNGVersion in pages[0].tags or any(p.photometric in _SENSOR_DATA for p in pages):
        return None, []
    main = max(pages, key=lambda page: page.imagewidth * page.imagelength)
    others = [p for p in pages if p is not main and not p.is_reduced]
    large = [p for p in others if not p.is_mask and 2 * p.imagewidth > main.imagewidth]
    if main.imagedepth > 1 or large:
        raise UnrolledError(SEVERAL_FRAMES)
    return main, others


def _further_tags(tags: dict[int, exif.Entry], order: str, stale: set[int]) -> list[bytes]:
    """Those that still hold for a new picture, as a directory of their own."""
    kept = {}
    for tag, (kind, content, _) in tags.items():
        is_about_pixels = tag < 32768 and tag not in _ON_THE_PAGE
        if not (is_about_pixels or tag in stale or kind > 12):
            is_photoshops = tag == Tag.ImageResources
            clean = previews.lasting_resources if is_photoshops else previews.without_jpegs
            kept[tag] = exif.Entry(kind, clean(content))
    kept = {tag: entry for tag, entry in kept.items() if entry.content}
    return [exif.with_first_directory(exif.header(order), kept)] if kept else []


def _samples(page: Any, kind: str) -> np.ndarray:
    try:
        pixels = page.asarray()
    except NotImplementedError as error:
        raise UnrolledError(f"its encoding is not read ({error}); convert it") from error
    pixels = channels_last(np.moveaxis(pixels, 0, -1) if page.axes == "SYX" else pixels)
    if pixels.dtype.kind == "f":
        return pixels.astype(np.float32)
    if pixels.dtype.kind not in "ub" or np.max(page.bitspersample) > 16:
        raise UnrolledError(f"its samples are {pixels.dtype}; save it with 8 or 16 bits")
    dtype = np.uint8 if np.max(page.bitspersample) <= 8 else np.uint16
    scale = np.iinfo(dtype).max / (2 ** np.array(page.bitspersample) - 1)
    scaled = (
        pixels
        if np.all(scale == 1) or pixels.shape[2] == np.size(scale) == 3
        else (pixels * scale).round().astype(dtype)
    )
    if kind != "PALETTE":
        return scaled
    palette = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
    return np.dstack((palette.astype(np.uint8)[pixels[..., 0].astype(int)], scaled[..., 1:]))


def read(content: bytes, check_size: CheckSize) -> Photo:
    with tifffile.TiffFile(io.BytesIO(content)) as file:
        page, others = _main_page(file)
        if page is None:
            return raw.read(content, check_size)
        check_size(page.imagewidth, page.imagelength)
        kind = getattr(page.photometric, "name", str(page.photometric))
        mode = "RGB" if kind == "YCBCR" and page.compression in (6, 7) else _COLOURS.get(kind)
        if (
            mode is None
            or page.compression not in tifffile.TIFF.DECOMPRESSORS
            or page.samplesperpixel > 16
        ):
            packing = getattr(page.compression, "name", page.compression)
            raise UnrolledError(f"its encoding ({kind}, {packing}) is not read; convert it to RGB")
        if max(np.add(page.dataoffsets, page.databytecounts)) > len(content):
            raise EOFError
        pixels, dpi = _samples(page, kind), None
        has_preview = len(file.pages) > 1 or any(Tag.SubIFDs in p.aspage().tags for p in file.pages)
        with suppress(ZeroDivisionError, TypeError, ValueError, KeyError):
            dpi = page.get_resolution(tifffile.RESUNIT.INCH) if page.resolutionunit != 1 else None
    count, tags = len(mode), exif.directory(content, page.offset)
    # Some writers leave a lone alpha channel unnamed.
    extras = tuple(page.extrasamples) or (2,) * (pixels.shape[2] == count + 1)
    alpha = [count + index for index, use in enumerate(extras) if use in (1, 2)][:1]
    alpha = [] if mode == "CMYK" else alpha
    spare = [index for index in range(count, pixels.shape[2]) if index not in alpha]
    block = exif.extract(content)
    off_the_map = _ON_THE_MAP & tags.keys() if (exif.orientation(block) or 1) > 1 else set()
    further = _further_tags(tags, exif.byte_order(content), _NOT_CARRIED | off_the_map)
    held = {
        "its layers": _LAYERS in page.tags,
        "its other pages": bool(others),
        "its place on the map, since it is turned upright": bool(off_the_map),
    }
    photo = Photo(
        pixels[..., [*range(count), *alpha]] if spare else pixels,
        mode + "A" * len(alpha),
        "TIFF",
        icc_profile=page.iccprofile,
        exif=block,
        xmp=tags[Tag.XMLPacket].content if Tag.XMLPacket in tags else None,
        dpi=dpi,
        blocks={_FURTHER_TAGS: further} if further else {},
        left_out=tuple(name for name, is_held in held.items() if is_held),
        has_preview=has_preview or Tag.ImageResources in tags,
        spare=pixels[..., spare] if spare else None,
        spare_uses=tuple(int(extras[i - count]) if i - count < len(extras) else 0 for i in spare),
    )
    if kind == "MINISWHITE":
        photo.pixels[..., 0] = photo.white - photo.pixels[..., 0]
    return straightened(photo) if alpha and extras[alpha[0] - count] == 1 else photo


def encode(photo: Photo) -> bytes:
    """The EXIF block is itself the start of a TIFF, so it stays where it is."""
    further = b"".join(photo.blocks_for("TIFF"))
    block = bytearray(photo.exif or exif.header(exif.byte_order(further)))
    order = exif.byte_order(block)
    tags = {tag: exif.Entry(e.kind, e.content) for tag, e in exif.directory(further).items()}
    tags |= {tag: e for tag, e in exif.directory(block).items() if tag in exif.DESCRIPTIVE}
    pixels = photo.pixels if photo.spare is None else np.dstack((photo.pixels, photo.spare))
    height, width, channels = pixels.shape
    strip = zlib.compress(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder(order)).data, 3)
    shorts = {
        Tag.BitsPerSample: [8 * pixels.itemsize] * channels,
        Tag.SampleFormat: [3 if pixels.dtype.kind == "f" else 1] * channels,
        Tag.SamplesPerPixel: [channels],
        Tag.PhotometricInterpretation: [{"L": 1, "R": 2, "C": 5}[photo.mode[0]]],
        Tag.ExtraSamples: [2] * photo.mode.endswith("A") + list(photo.spare_uses),
        Tag.Compression: [8],
        Tag.PlanarConfiguration: [1],
        Tag.ResolutionUnit: [2],
    }
    longs = {Tag.ImageWidth: width, Tag.ImageLength: height, Tag.RowsPerStrip: height}
    longs |= {Tag.StripOffsets: len(block), Tag.StripByteCounts: len(strip)}
    blobs = {Tag.InterColorProfile: photo.icc_profile, Tag.XMLPacket: photo.xmp}
    tags |= {
        tag: exif.entry(order, exif.SHORT, *values) for tag, values in shorts.items() if values
    }
    tags |= {tag: exif.entry(order, exif.LONG, value) for tag, value in longs.items()}
    tags |= {
        t: exif.Entry(1 if t == Tag.XMLPacket else exif.BYTES, b) for t, b in blobs.items() if b
    }
    for tag, dots in zip((Tag.XResolution, Tag.YResolution), photo.dpi or (72, 72), strict=True):
        tags[tag] = exif.entry(order, exif.RATIONAL, math.ceil(dots * 1000 - 0.5), 1000)
    return exif.with_first_directory(block + strip, tags)
