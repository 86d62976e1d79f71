"""Reading a photograph at its full depth, whatever its name says that it is."""

import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from unrolled.errors import UnrolledError
from unrolled.files import png_chunks
from unrolled.files.photo import Photo
from unrolled.limits import check_picture_size

_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
_ANIMATED = "it holds several frames or pages; save the one that you want by itself"
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def _channels_last(pixels: np.ndarray) -> np.ndarray:
    return pixels.reshape(*pixels.shape[:2], -1)


def _read_tiff(path: Path, check_size: Any) -> Photo:
    import tifffile  # Each codec is imported only for the files that need it.

    with tifffile.TiffFile(path) as file:
        page = file.pages.first
        check_size(page.imagewidth, page.imagelength)
        if any(not other.aspage().is_reduced for other in file.pages[1:]):
            raise UnrolledError(_ANIMATED)
        if max(np.add(page.dataoffsets, page.databytecounts)) > path.stat().st_size:
            raise EOFError
        pixels, kind = page.asarray(), tifffile.PHOTOMETRIC(page.photometric).name
        pixels = _channels_last(np.moveaxis(pixels, 0, -1) if page.axes == "SYX" else pixels)
        if kind == "PALETTE" and page.colormap is not None:
            pixels = (page.colormap.T[pixels[..., 0]] >> 8).astype(np.uint8)
        elif pixels.dtype.kind in "ub" and page.bitspersample <= 16:
            dtype = np.uint8 if page.bitspersample <= 8 else np.uint16
            scale = np.iinfo(dtype).max / (2**page.bitspersample - 1)
            pixels = pixels if scale == 1 else (pixels * scale).round().astype(dtype)
        elif pixels.dtype.kind == "f":
            pixels = pixels.astype(np.float32)
        else:
            raise UnrolledError(f"its samples are {pixels.dtype}; save it with 8 or 16 bits")
        readable = kind in ("MINISBLACK", "MINISWHITE", "RGB", "PALETTE", "SEPARATED")
        if not (readable or (kind == "YCBCR" and page.compression == 7)) or pixels.shape[2] > 4:
            raise UnrolledError("its channels are not grey, RGB, RGBA or CMYK; convert it")
        mode = "CMYK" if kind == "SEPARATED" else _MODES[pixels.shape[2]]
        photo = Photo(pixels, mode, "TIFF", page.iccprofile, xmp=page.tags.valueof(700))
        if kind == "MINISWHITE":
            pixels[..., 0] = photo.white - pixels[..., 0]
        if 1 in page.extrasamples:  # The colours were stored multiplied by alpha.
            opacity = np.maximum(pixels[..., -1:] / np.float32(photo.white), 1e-6)
            pixels[..., :-1] = (pixels[..., :-1] / opacity).clip(0, photo.white)
        dpi = page.get_resolution(tifffile.RESUNIT.INCH) if page.resolutionunit != 1 else None
    with path.open("rb") as stream:
        photo.exif.bigtiff, photo.exif.endian = file.is_bigtiff, file.byteorder
        photo.exif.load_from_fp(stream, page.offset)
        return replace(photo, exif=_detached(photo.exif), dpi=dpi)


def _detached(source: Image.Exif) -> Image.Exif:
    """The tags that describe the photograph, without those that describe the file's layout."""
    tags = ExifTags.Base
    kept = {tags.ImageDescription, tags.Make, tags.Model, tags.Orientation, tags.Software}
    kept |= {tags.DateTime, tags.Artist, tags.Copyright, tags.DocumentName, tags.Rating}
    exif = Image.Exif()
    exif.update({tag: source[tag] for tag in kept if tag in source})
    for directory in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo):
        if directory in source:
            entries = source.get_ifd(directory).items()
            exif[directory] = {tag: value for tag, value in entries if tag != ExifTags.IFD.Interop}
    return exif


def _read_heif(path: Path, check_size: Any) -> Photo:
    import pillow_heif

    file = pillow_heif.open_heif(path, convert_hdr_to_8bit=False)
    check_size(*file.size)
    pixels, exif = _channels_last(np.array(file)), Image.Exif()
    exif.load(file.info.get("exif") or b"")
    if ExifTags.Base.Orientation in exif:
        exif[ExifTags.Base.Orientation] = 1  # The decoder has turned the pixels already.
    profile = {"nclx": file.info["nclx_profile"]} if file.info.get("nclx_profile") else {}
    icc, xmp = file.info.get("icc_profile"), file.info.get("xmp")
    return Photo(pixels, _MODES[pixels.shape[2]], "HEIF", icc, exif, xmp, None, False, profile)


def _read_with_pillow(path: Path, check_size: Any) -> Photo:
    with Image.open(path, formats=("JPEG", "PNG", "WEBP", "BMP")) as image:
        check_size(*image.size)
        # A phone's JPEG often carries a preview or a gain map after the picture.
        kind = "JPEG" if image.format == "MPO" else str(image.format)
        if kind != "JPEG" and getattr(image, "n_frames", 1) > 1:
            raise UnrolledError(_ANIMATED)
        image.load()
        content = path.read_bytes() if kind in ("PNG", "WEBP") else b""
        if kind == "PNG" and content[24] == 16:  # Pillow would keep only eight of the bits.
            import imagecodecs

            pixels = _channels_last(imagecodecs.png_decode(content))
            mode = _MODES[pixels.shape[2]]
        else:
            mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
            mode = "CMYK" if image.mode == "CMYK" else mode + "A" * image.has_transparency_data
            pixels = _channels_last(
                np.asarray(image if image.mode == mode else image.convert(mode))
            )
        chunks = png_chunks.leading_chunks(content) if kind == "PNG" else []
        colour = [chunk for name, chunk in chunks if name in png_chunks.COLOUR]
        lossless = kind != "JPEG" and (kind != "WEBP" or b"VP8L" in content)
        icc, xmp, dpi = (image.info.get(key) for key in ("icc_profile", "xmp", "dpi"))
        return Photo(pixels, mode, kind, icc, image.getexif(), xmp, dpi, lossless, {"png": colour})


def _upright(photo: Photo) -> Photo:
    orientation, pixels = photo.exif.get(ExifTags.Base.Orientation, 1), photo.pixels
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    if orientation != 1:
        photo.exif[ExifTags.Base.Orientation] = 1
    xmp = photo.xmp and re.sub(rb'(tiff:Orientation(?:="|>))\d', rb"\g<1>1", photo.xmp)
    return replace(photo, pixels=np.ascontiguousarray(pixels), xmp=xmp)


def read_photo(path: Path, check_size: Any = check_picture_size) -> Photo:
    """``check_size(width, height)`` may refuse the file from its header, before it is decoded."""
    Image.MAX_IMAGE_PIXELS = None  # Our own limit, with its own message, takes its place.
    try:
        with path.open("rb") as file:
            head = file.read(12)
    except OSError as error:
        raise UnrolledError(f"cannot read it: {error.strerror}") from error
    if not head:
        raise UnrolledError("the file is empty")
    is_tiff, is_heif = head[:4] in _TIFF_MARKS, head[4:8] == b"ftyp"
    reader = _read_tiff if is_tiff else _read_heif if is_heif else _read_with_pillow
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About odd metadata, which most cameras write.
            return _upright(reader(path, check_size))
    except UnrolledError:
        raise
    except UnidentifiedImageError as error:
        raise UnrolledError("it is not a JPEG, PNG, TIFF, WebP, BMP or HEIC picture") from error
    except Exception as error:  # Each codec has its own family of errors.
        raise UnrolledError("the file is truncated or damaged") from error
