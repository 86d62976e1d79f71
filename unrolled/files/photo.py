"""A photograph as a file holds it."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from PIL import Image, ImageCms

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

    def blocks_for(self, kind: str) -> list[bytes]:
        return [b for group in self.blocks.values() for b in group] if kind == self.format else []

    def common_metadata(self) -> dict[str, Any]:
        """As Pillow's writers take it."""
        block = self.exif and b"Exif\0\0" + self.exif
        entries = {"icc_profile": self.icc_profile, "exif": block, "xmp": self.xmp, "dpi": self.dpi}
        return {key: value for key, value in entries.items() if value}

    @property
    def is_srgb(self) -> bool:
        """As far as ``cicp`` says. Two means unspecified."""
        return self.cicp is None or (self.cicp[0] in (1, 2) and self.cicp[1] in (1, 2, 6, 13))

    def is_in_linear_light(self) -> bool:
        if self.linear or (self.cicp and self.cicp[1] == 8):
            return True
        if not self.icc_profile or self.mode == "CMYK":
            return False
        grey = Image.new(self.mode.rstrip("A"), (1, 1), "#404040")
        try:
            source, screen = io.BytesIO(self.icc_profile), ImageCms.createProfile("sRGB")
            shown = ImageCms.profileToProfile(grey, source, screen, outputMode="RGB")
        except ImageCms.PyCMSError:
            return False
        return bool(np.asarray(shown).mean() > 125)  # A quarter of white's light is 137 in sRGB.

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
        image = self.to_pillow()
        try:
            source, screen = io.BytesIO(self.icc_profile or b""), ImageCms.createProfile("sRGB")
            converted = ImageCms.profileToProfile(image, source, screen, outputMode="RGB")
        except ImageCms.PyCMSError:
            converted = image.convert("RGB")
        return replace(self, pixels=np.asarray(converted), mode="RGB", icc_profile=None)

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
