"""A photograph as a file holds it."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from PIL import Image, ImageCms

from unrolled.files.hdr import HDR_CURVES

FORMATS = {
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".jpe": "JPEG",
    ".jfif": "JPEG",
    ".png": "PNG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".webp": "WEBP",
    ".bmp": "BMP",
    ".heic": "HEIF",
    ".heif": "HEIF",
    ".hif": "HEIF",
    ".mpo": "JPEG",
    ".avif": "AVIF",
}
RAW_SUFFIXES = {".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".iiq", ".kdc"}
RAW_SUFFIXES |= {".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef", ".raf", ".rw2", ".rwl"}
RAW_SUFFIXES |= {".sr2", ".srf", ".srw"}
PHOTO_SUFFIXES = RAW_SUFFIXES | set(FORMATS)
MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
SEVERAL_FRAMES = "it holds several frames or pages; save the one that you want by itself"
CheckSize = Callable[[int, int], None]


def channels_last(pixels: np.ndarray) -> np.ndarray:
    return pixels.reshape(*pixels.shape[:2], -1)


def named_colours(primaries: int, transfer: int, has_profile: bool) -> tuple[int, int] | None:
    """Of a HEIC or AVIF, in which a profile outranks these numbers, and two is "unspecified"."""
    if (has_profile and transfer not in HDR_CURVES) or primaries == transfer == 2:
        return None
    return 1 if primaries == 2 else primaries, 13 if transfer == 2 else transfer


def spread(samples: np.ndarray, bits: int) -> np.ndarray:
    """Samples of more than eight bits, over the range of sixteen."""
    if bits <= 8:
        return samples
    return (samples * np.float32(65535 / (2**bits - 1))).round().astype(np.uint16)


def turned(pixels: np.ndarray, orientation: int) -> np.ndarray:
    """As EXIF's number says that they are displayed."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)


def on_screen(image: Image.Image, profile: bytes | None) -> np.ndarray:
    """As sRGB, through the profile if it is a usable one."""
    try:
        source, screen = io.BytesIO(profile or b""), ImageCms.createProfile("sRGB")
        return np.asarray(ImageCms.profileToProfile(image, source, screen, outputMode="RGB"))
    except ImageCms.PyCMSError:
        return np.asarray(image.convert("RGB"))


@dataclass(frozen=True)
class Photo:
    """Pixels the way up that they are displayed, and all that must survive with them."""

    pixels: np.ndarray
    """Height × width × channels, of uint8, uint16 or float32."""
    mode: str
    """L, LA, RGB, RGBA or CMYK, whatever the depth."""
    format: str = "PNG"
    icc_profile: bytes | None = None
    exif: bytes | None = None
    """From its TIFF header on."""
    xmp: bytes | None = None
    dpi: tuple[float, float] | None = None
    lossless: bool = True
    cicp: tuple[int, int] | None = None
    """Its primaries and its transfer curve, by their numbers in ITU-T H.273."""
    linear: bool = False
    blocks: dict[str, list[bytes]] = field(default_factory=dict)
    """Further metadata, by what to call it, which only the file's own format can hold."""
    spare: np.ndarray | None = None
    """A TIFF's channels that are neither colour nor the alpha of ``mode``."""
    spare_uses: tuple[int, ...] = ()
    bits: int | None = None
    """Of a HEIC's or AVIF's samples, which ``pixels`` spreads over its whole range."""
    chroma: int | None = None
    """420, 422 or 444, in a lossy file."""
    narrow: bool = False
    """Whether a PNG stores it in video's range. ``pixels`` is in the full one."""
    left_out: tuple[str, ...] = ()
    """What the file holds that no result can: mostly, more of the picture as it was."""
    has_preview: bool = False
    """Whether the file may also hold a small or an earlier copy of the picture."""

    def blocks_for(self, kind: str) -> list[bytes]:
        return [b for group in self.blocks.values() for b in group] if kind == self.format else []

    def common_metadata(self) -> dict[str, Any]:
        """As Pillow's writers take it."""
        block = self.exif and b"Exif\0\0" + self.exif
        entries = {"icc_profile": self.icc_profile, "exif": block, "xmp": self.xmp, "dpi": self.dpi}
        return {key: value for key, value in entries.items() if value}

    @property
    def is_srgb(self) -> bool:
        """As far as ``cicp`` says."""
        return self.cicp is None or (self.cicp[0] in (1, 2) and self.cicp[1] in (1, 2, 6, 13))

    def is_in_linear_light(self) -> bool:
        if self.cicp and self.cicp[1] != 2:
            return self.cicp[1] == 8
        if not self.icc_profile or self.mode == "CMYK":
            return self.linear
        grey = Image.new(self.mode.rstrip("A"), (1, 1), "#404040")
        # A quarter of white's light is 137 in sRGB.
        return bool(on_screen(grey, self.icc_profile).mean() > 125)

    def for_display(self) -> "Photo":
        """A developed raw file gets sRGB's curve."""
        if self.format != "RAW":
            return self
        light = np.linspace(0, 1, 65536)
        curve = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
        table = (curve * 65535).round().astype(np.uint16)
        return replace(self, pixels=table[self.pixels], format="TIFF", linear=False)

    @property
    def white(self) -> int:
        return 1 if self.pixels.dtype.kind == "f" else int(np.iinfo(self.pixels.dtype).max)

    def with_depth(self, dtype: type[np.unsignedinteger]) -> "Photo":
        if self.pixels.dtype == dtype:
            return self
        top = np.iinfo(dtype).max
        scaled = self.pixels * np.float32(top / self.white)
        return replace(self, pixels=scaled.round().clip(0, top).astype(dtype))

    def to_pillow(self) -> Image.Image:
        pixels = np.ascontiguousarray(self.with_depth(np.uint8).pixels)
        return Image.frombuffer(self.mode, pixels.shape[1::-1], pixels, "raw", self.mode, 0, 1)

    def without_inks(self) -> "Photo":
        """CMYK as sRGB, through its profile if it has a usable one."""
        if self.mode != "CMYK":
            return self
        pixels = on_screen(self.to_pillow(), self.icc_profile)
        return replace(self, pixels=pixels, mode="RGB", icc_profile=None)

    def without_grey(self) -> "Photo":
        """Grey as sRGB, since a grey profile does not apply to three channels."""
        if not self.mode.startswith("L"):
            return self
        grey = self.pixels[..., :1]
        if (self.icc_profile or b"")[16:20] == b"GRAY":
            ramp = Image.frombytes("L", (256, 1), bytes(range(256)))
            shown = on_screen(ramp, self.icc_profile)[0, :, 1] * (self.white / 255)
            grey = np.interp(grey, np.linspace(0, self.white, 256), shown)
            grey = (grey if self.white == 1 else grey.round()).astype(self.pixels.dtype)
            self = replace(self, icc_profile=None)
        pixels = np.dstack((grey, grey, grey, self.pixels[..., 1:]))
        return replace(self, pixels=pixels, mode=MODES[pixels.shape[2]])

    def video_colours(self) -> tuple[int, int, int]:
        """The primaries, curve and matrix to name in a HEIC or AVIF. Two defers to the profile."""
        primaries, transfer = self.cicp or ((2, 2) if self.icc_profile else (1, 13))
        return primaries, transfer, 9 if primaries == 9 else 6

    def for_video_codec(self) -> tuple[np.ndarray, int]:
        """Samples of 8, 10 or 12 bits, and which."""
        if self.pixels.dtype == np.uint8:
            return np.ascontiguousarray(self.pixels), 8
        bits = 10 if self.bits == 10 else 12
        samples = self.pixels * np.float32((2**bits - 1) / self.white)
        return np.ascontiguousarray(samples.round().clip(0, 2**bits - 1), np.uint16), bits

    def colours(self) -> np.ndarray:
        """Grey or RGB without alpha, as float32 between zero and one."""
        photo = self.without_inks()
        return photo.pixels[..., : len(photo.mode.rstrip("A"))] / np.float32(photo.white)


def straightened(photo: Photo) -> Photo:
    """For colours that were stored multiplied by alpha."""
    pixels = photo.pixels.copy()
    colours = pixels[..., :-1] / np.maximum(pixels[..., -1:] / np.float32(photo.white), 1e-6)
    is_float = pixels.dtype.kind == "f"
    pixels[..., :-1] = colours if is_float else colours.round().clip(0, photo.white)
    return replace(photo, pixels=pixels)
