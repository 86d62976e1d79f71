"""A photograph as a file holds it."""

import io
from dataclasses import dataclass, field, replace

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
}


@dataclass(frozen=True)
class Photo:
    """Pixels the way up that they are displayed, and all that must survive with them."""

    pixels: np.ndarray
    """Height × width × channels, of uint8, uint16 or float32."""
    mode: str
    """L, LA, RGB, RGBA or CMYK, whatever the depth."""
    format: str = "PNG"
    icc_profile: bytes | None = None
    exif: Image.Exif = field(default_factory=Image.Exif)
    xmp: bytes | None = None
    dpi: tuple[float, float] | None = None
    lossless: bool = True
    colour_tags: dict[str, object] = field(default_factory=dict)
    """A format's own way to name its colour space: PNG's chunks, or HEIF's NCLX profile."""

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
