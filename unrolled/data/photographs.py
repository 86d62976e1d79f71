"""Folders of sharp photographs and of measured kernels."""

import logging
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from unrolled.errors import UnrolledError
from unrolled.ops.images import luminance, resize
from unrolled.photo.folders import list_files
from unrolled.photo.kernel_files import read_kernel
from unrolled.photo.photo import FORMATS
from unrolled.photo.reading import read_photo

_LONGEST_SIDE = 1024  # Few photographs are sharp pixel for pixel at a camera's full size.
_LOG = logging.getLogger(__name__)


def read_tensor(path: Path) -> Tensor:
    """Channels × height × width, between zero and one."""
    try:
        return torch.from_numpy(read_photo(path).colours()).permute(2, 0, 1).contiguous()
    except UnrolledError as error:
        raise UnrolledError(f"{path}: {error}") from error


def load_photographs(root: Path) -> list[Tensor]:
    """Every photograph under ``root``, grey and 8-bit. Unreadable files are named and skipped."""
    photographs = []
    for path in list_files(root, deep=True):
        try:
            grey = luminance(read_tensor(path))[None]
        except UnrolledError as error:
            _LOG.warning("skipping %s", error)
            continue
        scale = min(1, _LONGEST_SIDE / max(grey.shape))
        height, width = (max(1, round(size * scale)) for size in grey.shape[-2:])
        photographs.append((resize(grey, (height, width))[0, 0].clamp(0, 1) * 255).round().byte())
    if not photographs:
        raise UnrolledError(f"there are no readable photographs in {root}")
    return photographs


def load_kernels(root: Path) -> list[np.ndarray]:
    paths = list_files(root, deep=True, suffixes={".npy", *FORMATS})
    if not paths:
        raise UnrolledError(f"there are no kernels (.npy files or pictures) in {root}")
    return [read_kernel(path) for path in paths]
