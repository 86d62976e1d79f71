import io
import struct
import sys
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, PngImagePlugin
from skimage import data

from tests.helpers import hook_kernel, psnr, write_dng
from unrolled import UnrolledError
from unrolled.files import exif
from unrolled.files.kernel_files import read_kernel
from unrolled.files.reading import read_photo
from unrolled.files.writing import losses, write_photo

RGB = data.astronaut()[60:124, 180:276]
TAGS = ExifTags.Base
TEXT = "© Brücke".encode() + b"\0"


def exif_block(order, *more):
    """Text that is not ASCII, and a maker's note that holds its own place in the block."""
    rows = [(TAGS.Copyright, 2, len(TEXT), 200), (ExifTags.IFD.Exif, 4, 1, 100), *more]
    block = bytearray(300)
    block[:8] = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8)
    for start, entries in ((8, sorted(rows)), (100, [(TAGS.MakerNote, 7, 8, 240)])):
        table = b"".join(struct.pack(f"{order}HHII", *row) for row in entries)
        block[start : start + 2 + len(table)] = struct.pack(f"{order}H", len(entries)) + table
    block[200 : 200 + len(TEXT)], block[240:248] = TEXT, b"note@240"
    return b"Exif\0\0" + bytes(block)


def copied(source, name):
    write_photo(read_photo(source), target := source.with_name(name))
    return target


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "suffixes", ["jpg", "png", "webp", "tif", "avif", "tif tif", "tif jpg", "png jpg"]
)
def test_exif_text_and_the_makers_note_survive(order, suffixes, tmp_path):
    upright = (TAGS.Orientation, 4, 1, 1)
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg", exif=exif_block(order, upright))
    for index, suffix in enumerate(suffixes.split()):
        path = copied(path, f"{index}.{suffix}")
    with Image.open(path) as image:
        assert image.getexif()[TAGS.Copyright].encode("latin-1") == TEXT[:-1]
        assert image.getexif().get_ifd(ExifTags.IFD.Exif)[TAGS.MakerNote] == b"note@240"
        block = (
            image.info["exif"].removeprefix(b"Exif\0\0") if suffix != "tif" else path.read_bytes()
        )
    assert block[240:248] == b"note@240"


def test_layout_tags_and_odd_tags_do_not_spoil_a_tiff(tmp_path):
    odd = [(TAGS.TileWidth, 4, 1, 16), (TAGS.Predictor, 3, 1, 2), (TAGS.ResolutionUnit, 1, 1, 2)]
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg", exif=exif_block("<", *odd))
    with Image.open(copied(path, "out.tif")) as image:
        np.testing.assert_array_equal(image, Image.open(path))
        assert image.info["dpi"] == (72, 72)


@given(st.lists(st.tuples(st.integers(4, 299), st.integers(0, 255)), max_size=12))
def test_damaged_exif_never_raises(changes):
    block = bytearray(exif_block("<", (TAGS.Orientation, 3, 1, 6))[6:])
    for place, value in changes:
        block[place] = value
    assert exif.orientation(exif.upright(bytes(block))) == 1 or changes
    assert len(exif.without_thumbnails(bytes(block))) <= len(block) + 4
    assert (exif.extract(bytes(block)) or b"II").startswith(b"II")


def test_a_jpegs_segments_are_kept_or_named(tmp_path):
    bodies = {
        0xFFED: b"Photoshop 3.0\08BIM\4\4\0\0\0\0\0\6\x1c\2\x19\0\1k",
        0xFFE1: b"http://ns.adobe.com/xmp/extension/\0" + bytes(60_000),
        0xFFFE: "Grüße".encode(),
    }
    segments = [struct.pack(">HH", marker, len(body) + 2) + body for marker, body in bodies.items()]
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg", extra=b"".join(segments))
    written = copied(path, "out.jpg").read_bytes()
    assert [written.count(segment) for segment in segments] == [1, 1, 1]
    assert len(losses(read_photo(path), "PNG")) == 3


def test_png_text_of_every_kind_and_size_is_kept(tmp_path):
    text = PngImagePlugin.PngInfo()
    text.add_text("parameters", "seed 7")
    text.add_itxt("Title", "写真")
    text.add_text("Long", "x" * 3_000_000, zip=True)
    Image.fromarray(RGB).save(path := tmp_path / "in.png", pnginfo=text)
    written = copied(path, "out.png").read_bytes()
    assert all(name + body in written for name, body, _ in text.chunks)


def test_a_gain_map_is_no_longer_announced(tmp_path):
    xmp = (
        b'<rdf:Description xmlns:g="http://ns.adobe.com/hdr-gain-map/1.0/" g:Version="1.0" '
        b'xmlns:C="http://ns.google.com/photos/1.0/container/" dc:title="kept">'
        b'<C:Directory><rdf:li><C:Item Item:Semantic="GainMap"/></rdf:li></C:Directory>'
        b"</rdf:Description>"
    )
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg", xmp=xmp)
    written = Image.open(copied(path, "out.jpg")).info["xmp"]
    assert written == b'<rdf:Description dc:title="kept"></rdf:Description>'


@pytest.mark.parametrize("colour", [(12, 13), (9, 16)])
def test_p3_and_pq_are_carried_or_named(colour, tmp_path):
    options = {"color_primaries": colour[0], "transfer_characteristics": colour[1]}
    pillow_heif.from_pillow(Image.fromarray(RGB)).save(path := tmp_path / "in.heic", **options)
    png = copied(path, "out.png")
    assert b"cICP" + bytes(colour) in png.read_bytes()
    assert read_photo(copied(png, "out.heic")).cicp == colour
    assert "colour space" in losses(read_photo(path), "JPEG")[0]


def test_a_bmp_keeps_its_alpha(tmp_path):
    Image.fromarray(pixels := np.dstack((RGB, RGB[::-1, :, 0]))).save(path := tmp_path / "in.png")
    np.testing.assert_array_equal(Image.open(copied(path, "out.bmp")), pixels)


@pytest.mark.parametrize("depth", [1, 2, 4])
def test_a_shallow_png_keeps_its_transparent_shade(depth, tmp_path):
    def chunk(content):
        return (
            struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))
        )

    rows = (b"\0" + b"\xff" * depth + bytes(depth)) * 16
    header = b"IHDR" + struct.pack(">IIBBBBB", 16, 16, depth, 0, 0, 0, 0)
    parts = (
        header,
        b"tRNS" + struct.pack(">H", 2**depth - 1),
        b"IDAT" + zlib.compress(rows),
        b"IEND",
    )
    (path := tmp_path / "in.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, parts)))
    assert read_photo(path).pixels[0, :, 1].tolist() == [0] * 8 + [255] * 8


def test_a_premultiplied_heic_gets_its_colours_back(tmp_path):
    pixels = np.dstack((RGB // 2, np.full(RGB.shape[:2], 128, np.uint8)))
    pillow_heif.from_bytes("RGBa", (96, 64), pixels.tobytes()).save(
        path := tmp_path / "in.heic", quality=95
    )
    assert psnr(read_photo(path).pixels[..., :3] / 255, RGB / 255) > 30


def test_a_tiffs_extra_sample_stays_what_it_was(tmp_path):
    pixels = np.dstack((RGB, RGB[::-1, :, 0]))
    tifffile.imwrite(path := tmp_path / "in.tif", pixels, photometric="rgb", extrasamples=[0])
    assert read_photo(path).mode == "RGB"
    assert losses(read_photo(path), "JPEG") == ["its extra channels"]
    with tifffile.TiffFile(copied(path, "out.tif")) as file:
        assert file.pages[0].extrasamples == (0,)
        np.testing.assert_array_equal(file.asarray(), pixels)


def test_a_tiff_gives_its_picture_though_a_preview_comes_first(tmp_path):
    with tifffile.TiffWriter(path := tmp_path / "in.tif") as file:
        file.write(RGB[::4, ::4], subfiletype=1, subifds=1)
        file.write(RGB)
    np.testing.assert_array_equal(read_photo(path).pixels, RGB)


def test_an_unread_encoding_is_not_called_damage(tmp_path):
    tifffile.imwrite(path := tmp_path / "in.tif", RGB, photometric="cielab")
    with pytest.raises(UnrolledError, match="encoding .*CIELAB.* is not read"):
        read_photo(path)


@pytest.mark.parametrize("depth", [8, 10, 12])
def test_avif_is_read_at_its_depth(depth, tmp_path):
    pixels = RGB if depth == 8 else (RGB / 255 * (2**depth - 1)).astype(np.uint16)
    (path := tmp_path / "in.avif").write_bytes(imagecodecs.avif_encode(pixels, bitspersample=depth))
    photo = read_photo(path)
    assert photo.pixels.dtype == pixels.dtype and psnr(photo.colours(), RGB / 255) > 35


@pytest.mark.parametrize("name", ["in.dng", "misnamed.tif"])
def test_a_raw_file_is_developed_to_linear_light(name, tmp_path, monkeypatch):
    ramp = np.tile(np.linspace(0.05, 0.8, 96), (64, 1))
    photo = read_photo(write_dng(tmp_path / name, ramp))
    assert photo.pixels.shape == (64, 96, 3) and photo.is_in_linear_light()
    assert np.corrcoef(photo.pixels[32, 4:-4, 1], ramp[32, 4:-4])[0, 1] > 0.999
    monkeypatch.setitem(sys.modules, "rawpy", None)
    with pytest.raises(UnrolledError, match="pip install rawpy"):
        read_photo(tmp_path / name)


def test_only_heic_needs_its_codec(tmp_path, monkeypatch):
    pillow_heif.from_pillow(Image.fromarray(RGB)).save(tmp_path / "in.heic")
    Image.fromarray(RGB).save(tmp_path / "in.avif")
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    assert read_photo(copied(tmp_path / "in.avif", "out.jpg")).pixels.shape == RGB.shape
    with pytest.raises(UnrolledError, match="pip install pillow-heif"):
        read_photo(tmp_path / "in.heic")


def test_pillows_pixel_limit_is_neither_changed_nor_in_the_way(tmp_path, monkeypatch):
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    assert read_photo(path).pixels.shape == RGB.shape and Image.MAX_IMAGE_PIXELS == 100


@pytest.mark.parametrize(
    ("background", "ink"), [(0, 255), (30, 255), (128, 255), (255, 0), (200, 40)]
)
def test_a_kernels_picture_may_have_any_background(background, ink, tmp_path):
    kernel = hook_kernel()
    shades = background + (ink - background) * kernel / kernel.max()
    Image.fromarray(shades.round().astype(np.uint8)).save(path := tmp_path / "kernel.png")
    assert np.abs(read_kernel(path) - kernel).sum() < 0.02


def test_a_box_kernel_has_no_background(tmp_path):
    Image.new("L", (5, 3), 255).save(buffer := io.BytesIO(), "PNG")
    (path := tmp_path / "box.png").write_bytes(buffer.getvalue())
    np.testing.assert_allclose(read_kernel(path), 1 / 15)
