"""No copy of the picture as it was reaches a result, and what is left out is named."""

import hashlib
import io
import struct
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import ExifTags, Image, PngImagePlugin
from skimage import data

from unrolled import UnrolledError
from unrolled.cli.main import main
from unrolled.files.reading import read_photo
from unrolled.files.writing import losses, write_photo

RGB = data.astronaut()[60:124, 180:276]
TAGS = ExifTags.Base
EXTENSION = b"http://ns.adobe.com/xmp/extension/\0"


def jpeg_bytes():
    Image.fromarray(data.astronaut()[::16, ::16]).save(file := io.BytesIO(), "JPEG")
    return file.getvalue()


THUMBNAIL = jpeg_bytes()
SCAN = THUMBNAIL[-60:-20]


def copied(source, name):
    write_photo(read_photo(source), target := source.with_name(name))
    return target.read_bytes()


def table(*rows, then=0):
    body = b"".join(struct.pack("<HHII", *row) for row in rows)
    return struct.pack("<H", len(rows)) + body + struct.pack("<I", then)


def exif_with(thumbnail, note, tags=(513, 514)):
    """The thumbnail lies before the maker's note, so that it cannot just be cut off."""
    block, place = bytearray(b"II*\0\x08\0\0\0".ljust(200, b"\0")), 200 + len(thumbnail)
    block[8:38] = table((TAGS.Orientation, 3, 1, 1), (ExifTags.IFD.Exif, 4, 1, 60), then=100)
    block[60:78] = table((TAGS.MakerNote, 7, len(note), place))
    block[100:130] = table((tags[0], 4, 1, 200), (tags[1], 4, 1, len(thumbnail)))
    return b"Exif\0\0" + bytes(block) + thumbnail + note


def segment(marker, body):
    return struct.pack(">HH", marker, len(body) + 2) + body


def resource(number, body):
    return b"8BIM" + struct.pack(">HHI", number, 0, len(body)) + body + bytes(len(body) % 2)


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tif", "avif", "heic"])
@pytest.mark.parametrize(("thumbnail", "tags"), [(THUMBNAIL, (513, 514)), (SCAN, (273, 279))])
def test_no_byte_of_the_thumbnail_stays_and_the_note_stays_put(thumbnail, tags, suffix, tmp_path):
    block = exif_with(thumbnail, b"the maker's note", tags)
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg", exif=block)
    written = copied(path, f"out.{suffix}")
    assert SCAN in path.read_bytes() and SCAN not in written
    assert written.index(b"the maker's note") - written.index(b"II*\0") == 200 + len(thumbnail)


def test_nor_does_one_in_the_note_the_xmp_or_photoshops_resources(tmp_path):
    resources = resource(1036, bytes(28) + THUMBNAIL) + resource(1028, b"\x1c\2\x19\0\3key")
    xmp = b"<d><xmp:Thumbnails><g:image>c2VjcmV0</g:image></xmp:Thumbnails><dc:title/></d>"
    Image.fromarray(RGB).save(
        path := tmp_path / "in.jpg",
        exif=exif_with(b"", b"before" + THUMBNAIL + b"after"),
        xmp=xmp,
        extra=segment(0xFFED, b"Photoshop 3.0\0" + resources),
    )
    written = copied(path, "out.jpg")
    assert SCAN not in written and b"c2VjcmV0" not in written
    assert b"before" + bytes(len(THUMBNAIL)) + b"after" in written
    assert b"\3key" in written and b"<dc:title/>" in written

    tags = [(TAGS.ImageResources, "B", len(resources), resources)]
    tifffile.imwrite(path := tmp_path / "in.tif", RGB, extratags=tags)
    assert SCAN not in (written := copied(path, "out.tif")) and b"\3key" in written

    text = PngImagePlugin.PngInfo()
    text.add_text("Raw profile type 8bim", f"\n8bim\n{len(resources)}\n{resources.hex()}\n")
    Image.fromarray(RGB).save(path := tmp_path / "in.png", pnginfo=text)
    written = copied(path, "out.png")
    assert SCAN.hex().encode() not in written and b"\3key".hex().encode() in written


def test_a_depth_map_and_the_original_leave_the_extended_xmp(tmp_path):
    spaces = b'xmlns:GDepth="http://ns.google.com/photos/1.0/depthmap/" '
    spaces += b'xmlns:GImage="http://ns.google.com/photos/1.0/image/"'
    whole = b'<d %s GDepth:Data="DEEP" GImage:Data="%s" dc:x="kept"/>' % (spaces, b"SHAKEN" * 20000)
    name = hashlib.md5(whole).hexdigest().upper().encode()
    parts = [
        segment(0xFFE1, EXTENSION + name + struct.pack(">II", len(whole), at) + whole[at:][:60000])
        for at in range(0, len(whole), 60000)
    ]
    main = b'<d %s GDepth:Near="1" xmpNote:HasExtendedXMP="%s"/>' % (spaces, name)
    Image.fromarray(RGB).save(path := tmp_path / "in.jpg", xmp=main, extra=b"".join(parts))
    written, rest = copied(path, "out.jpg"), b'<d dc:x="kept"/>'
    assert not any(word in written for word in (b"SHAKEN", b"DEEP", b"GDepth"))
    assert rest in written and written.count(hashlib.md5(rest).hexdigest().upper().encode()) == 2
    assert read_photo(path).left_out == ("its depth map",)


def test_a_video_and_further_views_are_named_and_nothing_points_at_them(tmp_path):
    image = Image.fromarray(RGB)
    image.save(path := tmp_path / "in.jpg", xmp=b'<d GCamera:MotionPhoto="1"/>')
    assert read_photo(path).left_out == ()
    path.write_bytes(path.read_bytes() + b"\0\0\0\x18ftypmp42" + bytes(100))
    assert read_photo(path).left_out == ("its video",)
    assert b"MotionPhoto" not in copied(path, "out.jpg")
    image.save(path := tmp_path / "in.mpo", save_all=True, append_images=[image.rotate(180)])
    assert "further views" in read_photo(path).left_out[0]
    assert b"MPF" not in copied(path, "out.mpo")


@pytest.mark.parametrize("order", "<>")
def test_a_tiff_keeps_its_place_on_the_map_and_names_its_layers_and_pages(order, tmp_path):
    geography = {33550: (30.0, 30.0, 0.0), 33922: (0, 0, 0, 5e5, 4e6, 0)}
    tags = [(tag, "d", len(values), values) for tag, values in geography.items()]
    tags += [(34735, "H", 8, (1, 1, 0, 1, 3072, 0, 1, 32633)), (37724, 7, 6, b"LAYERS")]
    with tifffile.TiffWriter(path := tmp_path / "in.tif", byteorder=order) as file:
        file.write(RGB, extratags=tags, metadata=None)
        file.write(RGB[:16, :16], metadata=None)
    photo = read_photo(path)
    assert photo.left_out == ("its layers", "its other pages")
    assert "map coordinates" in losses(photo, "PNG")[0] and not losses(photo, "TIFF")
    assert b"LAYERS" not in copied(path, "out.tif")
    with tifffile.TiffFile(tmp_path / "out.tif") as file:
        assert {tag: file.pages[0].tags[tag].value for tag in geography} == geography
        assert file.geotiff_metadata["ProjectedCSTypeGeoKey"] == 32633


def test_a_heic_of_two_pictures_is_refused(tmp_path):
    file = pillow_heif.from_pillow(Image.fromarray(RGB))
    file.add_from_pillow(Image.fromarray(np.flipud(RGB)))
    file.save(path := tmp_path / "in.heic")
    with pytest.raises(UnrolledError, match="several"):
        read_photo(path)


def left_alone(source, capsys):
    assert main(["deblur", str(source), "--method", "fast"]) == 0
    printed = capsys.readouterr()
    assert "unchanged" in printed.err
    target = Path(printed.out.strip())
    np.testing.assert_array_equal(read_photo(target).pixels, read_photo(source).pixels)
    return target.read_bytes(), printed.err


def saved(path, **options):
    image = Image.fromarray(data.astronaut()[:192, 130:354])
    image = pillow_heif.from_pillow(image) if path.suffix == ".heic" else image
    image.save(path, **options)
    return path


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tif", "avif", "heic", "bmp"])
def test_a_sharp_picture_that_holds_nothing_more_is_copied(suffix, tmp_path, capsys):
    (tags := Image.Exif())[TAGS.Artist] = "Someone"
    source = saved(tmp_path / f"in.{suffix}", exif=tags.tobytes(), xmp=b"<rated/>")
    assert left_alone(source, capsys)[0] == source.read_bytes()


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "heic"])
def test_one_with_a_thumbnail_keeps_its_pixels_and_loses_that(suffix, tmp_path, capsys):
    source = saved(tmp_path / f"in.{suffix}", exif=exif_with(SCAN, b"the note", (273, 279)))
    written, _ = left_alone(source, capsys)
    assert SCAN in source.read_bytes() and SCAN not in written and b"the note" in written


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_sharp_jpeg_keeps_its_coded_data_and_no_attachment(options, tmp_path, capsys):
    (tags := Image.Exif())[TAGS.Orientation] = 6
    bare = saved(tmp_path / "bare.jpg", exif=tags, **options).read_bytes()
    hidden = segment(0xFFE0, b"JFXX\0\x10" + THUMBNAIL) + segment(0xFFE4, THUMBNAIL)
    source = saved(tmp_path / "in.jpg", exif=tags, extra=hidden, **options)
    source.write_bytes(source.read_bytes() + THUMBNAIL + b"\0\0\0\x18ftypmp42 the video")
    written, said = left_alone(source, capsys)
    assert written == bare and "without its video" in said


def test_nor_does_a_sharp_picture_keep_a_preview_page_or_what_follows_its_end(tmp_path, capsys):
    png = saved(tmp_path / "in.png")
    png.write_bytes(png.read_bytes() + SCAN + png.read_bytes()[-12:])
    assert SCAN not in left_alone(png, capsys)[0]
    with tifffile.TiffWriter(tiff := tmp_path / "in.tif") as file:
        file.write(read_photo(png).pixels)
        file.write(np.frombuffer(SCAN, np.uint8).reshape(5, 8), subfiletype=1)
    assert SCAN in tiff.read_bytes() and SCAN not in left_alone(tiff, capsys)[0]
    heic = saved(tmp_path / "in.heic", thumbnails=[64])
    assert b"thmb" in heic.read_bytes() and b"thmb" not in left_alone(heic, capsys)[0]
