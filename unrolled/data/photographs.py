"""Folders of sharp photographs and of measured kernels."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files
from itertools import chain
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from unrolled.data.layouts import BLURRED_FOLDERS, in_split
from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files
from unrolled.files.kernel_files import read_kernel
from unrolled.files.photo import FORMATS, Photo
from unrolled.files.reading import read_photo
from unrolled.ops.images import luminance, resize

_LONGEST_SIDE = 1024  # Few photographs are sharp pixel for pixel at a camera's full size.
_KEPT_IN_MEMORY = 400
_warn_once = cache(logging.getLogger(__name__).warning)


def tensor_of(photo: Photo) -> Tensor:
    """Channels × height × width, between zero and one."""
    return torch.from_numpy(photo.for_display().colours()).permute(2, 0, 1).contiguous()


def read_tensor(path: Path) -> Tensor:
    try:
        return tensor_of(read_photo(path))
    except UnrolledError as error:
        raise UnrolledError(f"{path}: {error}") from error


@lru_cache(maxsize=_KEPT_IN_MEMORY)
def _reduced(path: Path, changed: int, colour: bool) -> Tensor:
    pixels = read_tensor(path)
    pixels = (pixels.expand(3, -1, -1) if colour else luminance(pixels))[None]
    scale = min(1, _LONGEST_SIDE / max(pixels.shape))
    height, width = (max(1, round(size * scale)) for size in pixels.shape[-2:])
    return (resize(pixels, (height, width))[0].squeeze(0).clamp(0, 1) * 255).round().byte()


@dataclass(frozen=True)
class Photographs(Sequence[Tensor]):
    """8-bit tensors, read when they are asked for. An unreadable file gives way to the next."""

    items: Sequence[Path | Tensor]
    colour: bool = False

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, index: int) -> Tensor:  # type: ignore[override]
        for item in chain([self.items[index]], self.items):
            if isinstance(item, Tensor):
                return item
            try:
                return _reduced(item, item.stat().st_mtime_ns, self.colour)
            except UnrolledError as error:
                _warn_once(f"skipping {error}")
        raise UnrolledError("none of the photographs can be read")


def find_sharp(root: Path) -> list[Path]:
    """The photographs under ``root``, but for a test split and the blurred half of any pairs."""
    paths = in_split(root, found := list_files(root, deep=True), "train")
    if found and not paths:
        raise UnrolledError(f"{root} holds only a test split, which is never trained on")
    sharp = [p for p in paths if BLURRED_FOLDERS.isdisjoint(p.relative_to(root).parts[:-1])]
    if len(sharp) < len(paths):
        _warn_once(f"{root}: leaving out {len(paths) - len(sharp)} pictures in blur folders")
    if not sharp:
        raise UnrolledError(f"there are no readable photographs in {root}")
    return sharp


def bundled_photographs() -> tuple[list[Path], list[Path]]:
    """Some that come with scikit-image, for training and for validation. They need no download."""
    folder = Path(str(files("skimage.data")))
    training = ("camera.png", "chelsea.png", "coffee.png", "coins.png", "motorcycle_left.png")
    return [folder / name for name in training], [folder / "astronaut.png", folder / "rocket.jpg"]


def load_photographs(root: Path) -> Photographs:
    """Every photograph under ``root``, in grey."""
    return Photographs(find_sharp(root))


def load_kernels(root: Path) -> list[np.ndarray]:
    paths = list_files(root, deep=True, suffixes={".npy", *FORMATS})
    if not paths:
        raise UnrolledError(f"there are no kernels (.npy files or pictures) in {root}")
    return [read_kernel(path) for path in paths]
