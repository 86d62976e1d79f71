"""Writing a photograph with its depth, alpha, profile and EXIF."""

import io
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, TiffImagePlugin

from unrolled.atomic import write_bytes
from unrolled.errors import UnrolledError
from unrolled.files import png_chunks
from unrolled.files.photo import FORMATS, Photo

_QUALITY = 95


def output_format(path: Path, fallback: str | None = None) -> str:
    found = FORMATS.get(path.suffix.lower(), fallback)
    if found is None:
        raise UnrolledError(f"{path}: the name must end in .jpg, .png, .tif, .webp, .bmp or .heic")
    return found


def losses(photo: Photo, kind: str) -> list[str]:
    """What a format cannot hold of this photograph. Losing transparency is refused."""
    if kind == "JPEG" and photo.mode.endswith("A") and photo.pixels[..., -1].min() < photo.white:
        raise UnrolledError("JPEG cannot hold its transparency; write a .png")
    deep = photo.pixels.dtype != np.uint8
    lost = {
        "its bit depth": deep and kind in ("JPEG", "WEBP", "BMP"),
        "CMYK": photo.mode == "CMYK" and kind not in ("JPEG", "TIFF"),
        "its metadata": kind == "BMP" and bool(photo.icc_profile or len(photo.exif)),
    }
    return [name for name, is_lost in lost.items() if is_lost]


def _metadata(photo: Photo) -> dict[str, Any]:
    exif = photo.exif.tobytes() if len(photo.exif) else None
    entries = {"icc_profile": photo.icc_profile, "exif": exif, "xmp": photo.xmp, "dpi": photo.dpi}
    return {key: value for key, value in entries.items() if value}


def _write_png(photo: Photo, file: BinaryIO) -> None:
    import imagecodecs
    from PIL.PngImagePlugin import PngInfo

    text, carrier = PngInfo(), io.BytesIO()
    if photo.xmp:
        text.add_itxt("XML:com.adobe.xmp", photo.xmp.decode(errors="replace"))
    Image.new("L", (1, 1)).save(carrier, "PNG", pnginfo=text, **_metadata(photo))
    chunks = [chunk for _, chunk in png_chunks.leading_chunks(carrier.getvalue())]
    colour: Any = photo.colour_tags.get("png", [])
    pixels = photo.with_depth(np.uint8 if photo.pixels.dtype == np.uint8 else np.uint16).pixels
    # NumPy calls any stride contiguous on an axis of length one; the encoder does not.
    encoded = bytes(imagecodecs.png_encode(pixels.ravel().reshape(pixels.shape), level=3))
    file.write(png_chunks.with_chunks(encoded, colour + chunks))


def _write_tiff(photo: Photo, file: BinaryIO) -> None:
    """Pillow writes no deep colour and tifffile no EXIF, so Pillow's tags get a Deflate strip."""
    pixels, tags = photo.pixels, ExifTags.Base
    height, width, channels = pixels.shape
    strip = zlib.compress(np.ascontiguousarray(pixels, pixels.dtype.newbyteorder("<")).data, 3)
    exif = Image.Exif()
    exif.load(photo.exif.tobytes())
    directory = TiffImagePlugin.ImageFileDirectory_v2()
    for tag, value in exif.items():
        nested = tag in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo)
        directory[tag] = exif.get_ifd(tag) if nested else value
    layout = {
        tags.ImageWidth: width,
        tags.ImageLength: height,
        tags.BitsPerSample: (8 * pixels.itemsize,) * channels,
        tags.SampleFormat: (3 if pixels.dtype.kind == "f" else 1,) * channels,
        tags.SamplesPerPixel: channels,
        tags.PhotometricInterpretation: {"L": 1, "R": 2, "C": 5}[photo.mode[0]],
        tags.ExtraSamples: 2 if photo.mode.endswith("A") else None,
        tags.Compression: 8,
        tags.PlanarConfiguration: 1,
        tags.RowsPerStrip: height,
        tags.StripByteCounts: len(strip),
        tags.InterColorProfile: photo.icc_profile,
        tags.XMLPacket: photo.xmp,
    }
    if photo.dpi:
        layout |= dict(zip((tags.XResolution, tags.YResolution), photo.dpi, strict=True))
        layout[tags.ResolutionUnit] = 2
    directory.update({tag: value for tag, value in layout.items() if value is not None})
    directory[tags.StripOffsets] = 0  # Pillow adds the length of the directory.
    directory.save(file)
    file.write(strip)


def _write_heif(photo: Photo, file: BinaryIO) -> None:
    import pillow_heif

    deep = photo.pixels.dtype != np.uint8
    pixels = photo.with_depth(np.uint16 if deep else np.uint8).pixels
    mode = photo.mode + ";16" * deep
    image = pillow_heif.from_bytes(mode, pixels.shape[1::-1], pixels.tobytes())
    image.info.update(_metadata(photo))
    if "nclx" in photo.colour_tags:
        image.info["nclx_profile"] = photo.colour_tags["nclx"]
    pillow_heif.options.SAVE_HDR_TO_12_BIT = True
    image.save(file, quality=90)


def _write_with_pillow(photo: Photo, file: BinaryIO, kind: str) -> None:
    image = photo.to_pillow()
    if photo.mode.endswith("A"):
        image = image.convert(photo.mode[:-1] if kind == "JPEG" else "RGBA")
    options = {"lossless": photo.lossless, "exact": True} if kind == "WEBP" else {"subsampling": 0}
    image.save(file, kind, quality=_QUALITY, **options, **_metadata(photo))


def write_photo(photo: Photo, path: Path) -> None:
    """The name's ending chooses the format; an unknown ending keeps the photograph's own."""
    kind = output_format(path, photo.format)
    if "CMYK" in losses(photo, kind):
        photo = photo.without_inks()
    if photo.mode == "LA" and kind == "HEIF":
        photo = replace(photo, pixels=photo.pixels[..., [0, 0, 0, 1]], mode="RGBA")
    writers = {"PNG": _write_png, "TIFF": _write_tiff, "HEIF": _write_heif}
    with io.BytesIO() as file:
        try:
            if kind in writers:
                writers[kind](photo, file)
            else:
                _write_with_pillow(photo, file, kind)
        except (ValueError, TypeError, RuntimeError) as error:
            raise UnrolledError(f"cannot write {path} as {kind}: {error}") from error
        write_bytes(path, file.getvalue())
