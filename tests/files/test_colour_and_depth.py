"""A result looks as its source did, and is stored as well."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import ExifTags, Image, ImageCms, ImageOps
from skimage import data

from tests.helpers import psnr, write_dng
from unrolled import UnrolledError
from unrolled.files import exif, raw
from unrolled.files.hdr import HDR_CURVES
from unrolled.files.kernel_files import read_kernel, write_kernel
from unrolled.files.photo import MODES, Photo
from unrolled.files.reading import read_photo
from unrolled.files.writing import losses, write_photo

RGB = data.astronaut()[60:124, 180:276]
TAGS, IFD = ExifTags.Base, ExifTags.IFD
SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def copied(source, name):
    write_photo(read_photo(source), target := source.with_name(name))
    return target


def deep(bits):
    return RGB if bits == 8 else (RGB / 255 * (2**bits - 1)).round().astype(np.uint16)


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize("level", [100, 80])
def test_an_avif_keeps_its_depth_its_chroma_and_its_exactness(bits, level, tmp_path):
    chroma = None if level == 100 else "yuv420"
    content = imagecodecs.avif_encode(deep(bits), level, bitspersample=bits, pixelformat=chroma)
    (path := tmp_path / "in.avif").write_bytes(content)
    assert not losses(read_photo(path), "AVIF")
    written = copied(path, "out.avif").read_bytes()
    assert written.partition(b"av1C")[2][2] == content.partition(b"av1C")[2][2]
    before, after = (imagecodecs.avif_decode(file) / (2**bits - 1) for file in (content, written))
    assert psnr(after, before) > (100 if level == 100 else 40)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_an_avif_of_any_kind_holds_its_metadata(channels, dtype, tmp_path):
    pixels, tags = np.dstack((RGB, RGB[::-1, :, 0]))[..., :channels], Image.Exif()
    tags[TAGS.Make] = "Maker"
    more = {"exif": tags.tobytes()[6:], "xmp": b"<x/>", "icc_profile": SRGB}
    photo = Photo(pixels, MODES[channels], **more).with_depth(dtype)
    write_photo(photo, path := tmp_path / "out.avif")
    with Image.open(path) as image:
        assert (image.info["icc_profile"], image.info["xmp"]) == (SRGB, b"<x/>")
        assert image.getexif()[TAGS.Make] == "Maker"
        assert np.abs(np.atleast_3d(image.convert(photo.mode)) - pixels.astype(int)).max() <= 1
    again = read_photo(path)
    assert (again.mode, again.pixels.dtype) == (photo.mode, dtype)


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize(
    "options",
    [
        {"quality": -1, "chroma": 444, "matrix_coefficients": 0},
        {"quality": -1, "chroma": 444},
        {"quality": 80, "chroma": 422},
        {"quality": 80, "chroma": 420},
    ],
)
def test_a_heic_keeps_its_depth_its_chroma_and_its_exactness(bits, options, tmp_path):
    mode = "RGB" if bits == 8 else f"RGB;{bits}"
    source = pillow_heif.from_bytes(mode, (96, 64), deep(bits).tobytes())
    source.save(path := tmp_path / "in.heic", **options)
    assert read_photo(path).lossless == (options["quality"] < 0)
    before, after = (pillow_heif.open_heif(p, False) for p in (path, copied(path, "out.heic")))
    assert (after.info["bit_depth"], after.info["chroma"]) == (bits, options["chroma"])
    assert np.array_equal(before, after) == (options["quality"] < 0)


def test_a_cameras_mark_for_adobe_rgb_becomes_a_profile(tmp_path):
    block = exif.header("<")
    interop = exif.append_directory(block, {1: exif.Entry(2, b"R03\0")})
    inner = {TAGS.ColorSpace: exif.entry("<", 3, 65535), IFD.Interop: exif.entry("<", 4, interop)}
    first = {IFD.Exif: exif.entry("<", 4, exif.append_directory(block, inner))}
    block = b"Exif\0\0" + exif.with_first_directory(block, first)
    Image.new("RGB", (16, 16), (60, 160, 60)).save(path := tmp_path / "in.jpg", exif=block)
    image = Image.open(copied(path, "out.png"))
    shown = ImageCms.profileToProfile(
        image, io.BytesIO(image.info["icc_profile"]), io.BytesIO(SRGB)
    )
    assert shown.getpixel((8, 8)) == pytest.approx((0, 161, 47), abs=3)


def test_a_grey_profile_is_applied_where_grey_cannot_stay_grey(tmp_path):
    linear = imagecodecs.cms_profile("gray", gamma=1.0)
    Image.new("L", (16, 16), 64).save(path := tmp_path / "in.png", icc_profile=linear)
    image = Image.open(copied(path, "out.webp"))
    assert "icc_profile" not in image.info
    assert image.getpixel((8, 8)) == pytest.approx((137,) * 3, abs=1)


def png_with(path, pixels, **chunks):
    png = imagecodecs.png_encode(pixels)
    parts = [name.encode() + body for name, body in chunks.items()]
    parts = [struct.pack(">I", len(p) - 4) + p + struct.pack(">I", zlib.crc32(p)) for p in parts]
    path.write_bytes(png[:33] + b"".join(parts) + png[33:])
    return path


def test_a_png_in_videos_range_stays_so_or_is_widened(tmp_path):
    ramp = np.tile(np.arange(16, 236, dtype=np.uint8), (16, 1))
    path = png_with(tmp_path / "in.png", ramp, cICP=bytes((1, 13, 0, 0)))
    assert b"cICP\1\15\0\0" in copied(path, "out.png").read_bytes()
    np.testing.assert_array_equal(Image.open(tmp_path / "out.png"), ramp)
    assert Image.open(copied(path, "out.tif")).getextrema() == (0, 255)


@pytest.mark.parametrize(
    "higher",
    [{}, {"sRGB": b"\0"}, {"cICP": b"\1\15\0\1"}, {"iCCP": b"p\0\0" + zlib.compress(SRGB)}],
)
def test_a_pngs_chunk_of_highest_rank_tells_its_curve(higher, tmp_path):
    path = png_with(tmp_path / "in.png", RGB, gAMA=struct.pack(">I", 100_000), **higher)
    assert read_photo(path).is_in_linear_light() == (not higher)


def test_unspecified_colours_do_not_outrank_a_profile(tmp_path):
    Image.fromarray(RGB).save(path := tmp_path / "in.avif", icc_profile=SRGB)
    assert b"cICP" not in copied(path, "out.png").read_bytes()


def test_xmp_alone_turns_a_picture_and_its_noted_size_turns_too(tmp_path):
    tags = Image.Exif()
    tags[IFD.Exif] = {TAGS.ExifImageWidth: 96, TAGS.ExifImageHeight: 64}
    xmp = b'<d tiff:Orientation="6" exif:PixelXDimension="96"/>'
    Image.fromarray(RGB).save(path := tmp_path / "in.webp", exif=tags, xmp=xmp, lossless=True)
    image = Image.open(copied(path, "out.webp"))
    np.testing.assert_array_equal(ImageOps.exif_transpose(image), np.rot90(RGB, -1))
    assert list(image.getexif().get_ifd(IFD.Exif).values()) == [64, 96]
    assert b'PixelXDimension="64"' in image.info["xmp"]


@pytest.mark.parametrize("kind", ["WEBP", "JPEG", "AVIF", "HEIF"])
def test_a_size_that_a_format_cannot_hold_is_refused_before_any_work(kind):
    with pytest.raises(UnrolledError, match="pixels a side"):
        losses(Photo(np.zeros((16, 70_000, 1), np.uint8), "L"), kind)


@pytest.mark.parametrize(("number", "value", "light"), [(16, 0.5807, 0.0203), (18, 0.75, 0.265)])
def test_the_hdr_curves_give_bt_2408s_reference_white_and_invert(number, value, light):
    curve, values = HDR_CURVES[number], np.linspace(0.01, 1, 50)
    assert curve.to_light(np.array(value)) == pytest.approx(light, rel=2e-3)
    np.testing.assert_allclose(curve.to_values(curve.to_light(values)), values, atol=1e-6)


@pytest.mark.parametrize("peak", [0.74, 0.77, 0.9])
def test_a_raw_files_brightness_does_not_follow_its_brightest_sample(peak, tmp_path):
    photo = read_photo(write_dng(tmp_path / "in.dng", np.full((64, 96), peak)))
    assert photo.pixels[32, 48, 1] / 65535 == pytest.approx(peak, abs=0.01)


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (3, 2), (6, -1), (8, 1)])
def test_a_raw_file_is_cropped_and_turned_as_it_asks_and_keeps_its_xmp(
    orientation, turns, tmp_path
):
    light = np.add.outer(np.linspace(0.1, 0.3, 64), np.linspace(0, 0.5, 96))
    whole = read_photo(write_dng(tmp_path / "whole.dng", light)).pixels
    camera = [(274, "H", 1, orientation), (700, "B", 8, b"<rated/>")]
    crop = [(50719, "I", 2, (4, 10)), (50720, "I", 2, (80, 48))]
    photo = read_photo(write_dng(tmp_path / "in.dng", light, camera, crop))
    np.testing.assert_array_equal(photo.pixels, np.rot90(whole[10:58, 4:84], turns))
    assert photo.xmp == b"<rated/>"


def test_canons_and_fujis_metadata_is_found_where_they_keep_it():
    first, second, packet = Image.Exif(), Image.Exif(), b"<x:xmpmeta>rated</x:xmpmeta>"
    first[TAGS.Make], second[TAGS.LensModel] = "Maker", "Lens"
    boxes = [b"CMT1" + first.tobytes()[6:], b"CMT2" + second.tobytes()[6:], b"uuid" + packet]
    cr3 = b"".join(struct.pack(">I", len(box) + 4) + box for box in [b"ftypcrx ", *boxes])
    first[IFD.Exif] = dict(second)
    Image.fromarray(RGB).save(preview := io.BytesIO(), "JPEG", exif=first, xmp=packet)
    raf = b"FUJIFILMCCD".ljust(84) + struct.pack(">II", 92, preview.tell()) + preview.getvalue()
    for found in map(raw.metadata, (cr3, raf)):
        (tags := Image.Exif()).load(found["exif"])
        assert (tags[TAGS.Make], tags.get_ifd(IFD.Exif)[TAGS.LensModel]) == ("Maker", "Lens")
        assert found["xmp"] == packet
    assert raw.metadata(b"an unknown kind")["left_out"] == ("its EXIF",)
    with_note = cr3 + struct.pack(">I", len(boxes[1]) + 4) + boxes[1].replace(b"CMT2", b"CMT3")
    assert raw.metadata(with_note)["left_out"] == ("its maker's note",)


@pytest.mark.parametrize("chroma", ["4:2:0", "4:4:4"])
@pytest.mark.parametrize(("quality", "is_lossless"), [(60, False), (92, False), (100, True)])
def test_an_avif_that_is_lossless_in_yuv_stays_lossless(quality, is_lossless, chroma, tmp_path):
    Image.fromarray(RGB).save(path := tmp_path / "in.avif", quality=quality, subsampling=chroma)
    write_photo(photo := read_photo(path), target := tmp_path / "out.avif")
    assert np.array_equal(read_photo(target).pixels, photo.pixels) == is_lossless


@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=15), elements=st.floats(0.5, 1)),
    st.sampled_from(["png", "tif", "npy"]),
)
def test_a_kernel_that_we_wrote_reopens_with_its_floor(tmp_path_factory, kernel, suffix):
    write_kernel(kernel, path := tmp_path_factory.mktemp("kernel") / f"kernel.{suffix}")
    np.testing.assert_allclose(read_kernel(path), kernel / kernel.sum(), rtol=1e-4)
