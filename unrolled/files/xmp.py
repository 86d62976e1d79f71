"""The two edits that XMP needs when its picture is written again."""

import re

# What these describe lies after the picture, in the file that was read.
_ATTACHMENTS = re.compile(
    rb'xmlns:([\w.-]+)=["\'][^"\']*(?:hdr-gain-map|HDRGainMap|photos/1\.0/container|pixeldatainfo)'
)
_MOTION = rb"\w+:(?:MotionPhoto|MicroVideo)\w*"


def upright(xmp: bytes) -> bytes:
    return re.sub(rb"""(tiff:Orientation(?:=["']|>))\d""", rb"\g<1>1", xmp)


def without_attachments(xmp: bytes) -> bytes:
    """Without the properties that announce a gain map, a depth map or a video."""
    names = [re.escape(prefix) + rb":[\w.-]+" for prefix in _ATTACHMENTS.findall(xmp)]
    name = b"|".join([*names, _MOTION])
    xmp = re.sub(rb"<(%s)(?:\s[^<>]*)?/>" % name, b"", xmp)
    xmp = re.sub(rb"<(%s)[\s>].*?</\1>" % name, b"", xmp, flags=re.DOTALL)
    xmp = re.sub(rb"""\s(?:%s)\s*=\s*(?:"[^"]*"|'[^']*')""" % name, b"", xmp)
    return re.sub(rb"\s" + _ATTACHMENTS.pattern + rb"""[^"']*["']""", b"", xmp)
