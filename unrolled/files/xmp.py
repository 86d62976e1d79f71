"""The edits that XMP needs when its picture is written again."""

import re

# What these describe lies after the picture, or is a copy of it as it was.
_ATTACHMENTS = re.compile(
    rb'xmlns:([\w.-]+)=["\'][^"\']*(?:hdr-gain-map|HDRGainMap|pixeldatainfo|xap/1\.0/g/img/'
    rb"|photos/1\.0/(?:container|depthmap|image)|photos/dd/1\.0|ns\.xdm\.org)"
)
_NAMED = rb"\w+:(?:MotionPhoto|MicroVideo|Thumbnails|PageInfo)\w*"


def _number_of(names: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"""((?:%s)(?:\s*=\s*["']|>))(\d+)""" % names)


_ORIENTATION = _number_of(b"tiff:Orientation")


def orientation(xmp: bytes | None) -> int | None:
    found = _ORIENTATION.search(xmp or b"")
    return int(found[2][:1]) if found else None


def upright(xmp: bytes, width: int, height: int) -> bytes:
    xmp = _number_of(b"exif:PixelXDimension|tiff:ImageWidth").sub(rb"\g<1>%d" % width, xmp)
    xmp = _number_of(b"exif:PixelYDimension|tiff:ImageLength").sub(rb"\g<1>%d" % height, xmp)
    return _ORIENTATION.sub(rb"\g<1>1", xmp)


def holds_depth_map(xmp: bytes | None) -> bool:
    return bool(re.search(rb"photos/1\.0/(?:depthmap|image)|photos/dd/1\.0", xmp or b""))


def without_attachments(xmp: bytes) -> bytes:
    """Without thumbnails, and whatever holds or announces a gain map, a depth map or a video."""
    names = [re.escape(prefix) + rb":[\w.-]+" for prefix in _ATTACHMENTS.findall(xmp)]
    name = b"|".join([*names, _NAMED])
    xmp = re.sub(rb"<(%s)(?:\s[^<>]*)?/>" % name, b"", xmp)
    xmp = re.sub(rb"<(%s)[\s>].*?</\1>" % name, b"", xmp, flags=re.DOTALL)
    xmp = re.sub(rb"""\s(?:%s)\s*=\s*(?:"[^"]*"|'[^']*')""" % name, b"", xmp)
    return re.sub(rb"\s" + _ATTACHMENTS.pattern + rb"""[^"']*["']""", b"", xmp)
