import struct
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import ExifTags, Image, ImageCms, ImageOps
from skimage import data

from tests.helpers import psnr
from unrolled import UnrolledError
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.files.writing import write_photo

RGB = data.astronaut()[60:124, 180:276]
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
TAGS = ExifTags.Base
pillow_heif.register_heif_opener()


def camera_exif(orientation):
    exif = Image.Exif()
    exif.update({TAGS.Orientation: orientation, TAGS.Make: "Maker"})
    exif[ExifTags.IFD.Exif] = {TAGS.DateTimeOriginal: "2020:01:02 03:04:05"}
    exif[ExifTags.IFD.GPSInfo] = {1: "N"}
    return exif.tobytes()


@pytest.mark.parametrize("target", ["jpg", "png", "tif", "webp", "heic"])
@pytest.mark.parametrize("source", ["jpg", "png", "tif", "webp", "heic"])
def test_profile_exif_and_displayed_orientation_survive(source, target, tmp_path):
    first, second = tmp_path / f"in.{source}", tmp_path / f"out.{target.upper()}"
    Image.fromarray(RGB).save(first, exif=camera_exif(6), icc_profile=PROFILE, quality=95)
    write_photo(read_photo(first), second)
    with Image.open(second) as image:
        exif = image.getexif()
        assert image.info["icc_profile"] == PROFILE and exif[TAGS.Make] == "Maker"
        assert exif.get_ifd(ExifTags.IFD.Exif)[TAGS.DateTimeOriginal] == "2020:01:02 03:04:05"
        assert exif.get_ifd(ExifTags.IFD.GPSInfo)[1] == "N"
        assert psnr(np.asarray(ImageOps.exif_transpose(image)) / 255, np.rot90(RGB, -1) / 255) > 30


@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_agrees_with_pillow(orientation, tmp_path):
    Image.fromarray(RGB).save(path := tmp_path / "in.png", exif=camera_exif(orientation))
    np.testing.assert_array_equal(
        read_photo(path).pixels, ImageOps.exif_transpose(Image.open(path))
    )


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_all_sixteen_bits_survive_png_and_tiff(channels, tmp_path):
    pixels = np.random.default_rng(0).integers(0, 65536, (20, 30, channels), dtype=np.uint16)
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(pixels))
    write_photo(read_photo(tmp_path / "a.png"), tmp_path / "b.tif")
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "b.tif"), pixels.squeeze())
    write_photo(read_photo(tmp_path / "b.tif"), tmp_path / "c.png")
    np.testing.assert_array_equal(imagecodecs.imread(tmp_path / "c.png"), pixels.squeeze())


def test_a_deep_heic_stays_deep(tmp_path):
    write_photo(Photo(RGB, "RGB").with_depth(np.uint16), tmp_path / "deep.heic")
    pixels = read_photo(tmp_path / "deep.heic").pixels
    assert pixels.dtype == np.uint16 and psnr(pixels / 65535, RGB / 255) > 33


@pytest.mark.parametrize(
    "options",
    [
        {"byteorder": ">"},
        {"compression": "lzw"},
        {"tile": (16, 16)},
        {"bigtiff": True},
        {"planarconfig": 2},
    ],
)
def test_tiff_layouts_read_alike(options, tmp_path):
    pixels = RGB.astype(np.uint16) * 257
    stored = np.moveaxis(pixels, 2, 0) if "planarconfig" in options else pixels
    tifffile.imwrite(tmp_path / "in.tif", stored, photometric="rgb", **options)
    np.testing.assert_array_equal(read_photo(tmp_path / "in.tif").pixels, pixels)


@pytest.mark.parametrize(
    ("mode", "suffix", "kept"),
    [
        ("P", "png", "RGB"),
        ("P", "tif", "RGB"),
        ("P", "bmp", "RGB"),
        ("1", "png", "L"),
        ("1", "tif", "L"),
        ("LA", "png", "LA"),
        ("RGBA", "webp", "RGBA"),
        ("CMYK", "tif", "CMYK"),
        ("CMYK", "jpg", "CMYK"),
    ],
)
def test_colour_modes_look_the_same_afterwards(mode, suffix, kept, tmp_path):
    image = Image.fromarray(RGB).convert(mode)
    if mode.endswith("A"):
        image.putalpha(Image.fromarray(RGB[::-1, :, 0]))
    image.save(tmp_path / f"in.{suffix}", quality=95)
    write_photo(read_photo(tmp_path / f"in.{suffix}"), tmp_path / f"out.{suffix}")
    written = Image.open(tmp_path / f"out.{suffix}")
    assert written.mode == kept
    assert psnr(np.asarray(written) / 255, np.asarray(image.convert(kept)) / 255) > 33


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp", "bmp", "heic"])
def test_a_truncated_file_is_refused(suffix, tmp_path):
    Image.fromarray(RGB).save(path := tmp_path / f"in.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(UnrolledError, match="truncated"):
        read_photo(path)


def test_an_oversized_picture_is_refused_from_its_header(tmp_path):
    Image.fromarray(RGB).save(path := tmp_path / "huge.png")
    header = b"IHDR" + struct.pack(">IIBBBBB", 20000, 20000, 8, 2, 0, 0, 0)
    content = path.read_bytes()
    path.write_bytes(content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:])
    with pytest.raises(UnrolledError, match="200 megapixels"):
        read_photo(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "out.webp").write_text("old")
    with pytest.raises(UnrolledError, match="cannot write .* 16,383"):
        write_photo(Photo(np.zeros((16, 20000, 3), np.uint8), "RGB"), path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
