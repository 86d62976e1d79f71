"""Kernels as .npy files or as pictures. See docs/formats.md."""

import io
from pathlib import Path

import numpy as np
import torch

from unrolled.atomic import write_bytes
from unrolled.errors import UnrolledError
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.files.writing import write_photo
from unrolled.limits import check_kernel_size
from unrolled.physics.given_kernels import normalise_kernel


def checked_kernel(values: np.ndarray) -> np.ndarray:
    while values.ndim > 2 and 1 in values.shape:
        values = values.squeeze(values.shape.index(1))
    if values.ndim != 2 or values.dtype.kind not in "uifb":
        raise UnrolledError("a kernel must be a two-dimensional array of numbers")
    check_kernel_size(*values.shape[::-1])
    return normalise_kernel(torch.from_numpy(values.astype(np.float64))).float().numpy()


def _drawn_kernel(photo: Photo) -> np.ndarray:
    """A kernel's picture, less its background, which may be grey, white or transparent."""
    values = photo.colours().mean(2)
    if photo.mode.endswith("A") and np.ptp(photo.pixels[..., -1]):
        alpha = photo.pixels[..., -1] / photo.white
        return alpha * values if (alpha * values).max() > 0.02 else alpha
    rim = np.concatenate((values[0], values[-1], values[:, 0], values[:, -1]))
    is_ink_on_white = rim.min() == 1 and values.min() < 0.5
    if (photo.mode, photo.white, values.max()) == ("L", 65535, 1) and not is_ink_on_white:
        return values  # As we write it, and there a floor belongs to the kernel.
    background, reach = np.median(rim), np.ptp(values)
    grain = 4.5 * np.median(np.abs(rim - background))
    is_plain = np.abs(values - background) <= max(grain, 0.02 * reach)
    # A kernel cut tightly, such as a box or a bell, has no background.
    if background == 0 or is_plain.mean() < 0.6 or is_plain.all() or grain > 0.2 * reach:
        return values
    sign = 1 if values.max() - background > background - values.min() else -1
    return (sign * (values - background) - grain).clip(0)


def read_kernel(path: Path) -> np.ndarray:
    try:
        if path.suffix.lower() != ".npy":
            return checked_kernel(_drawn_kernel(read_photo(path, check_kernel_size)))
        try:
            values = np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
        except OSError as error:
            raise UnrolledError(f"cannot read it: {error.strerror}") from error
        except (ValueError, EOFError) as error:
            raise UnrolledError("it is damaged, or is not a NumPy array of numbers") from error
        return checked_kernel(values)
    except UnrolledError as error:
        raise UnrolledError(f"{path}: {error}") from error


def check_kernel_name(path: Path) -> None:
    if path.suffix.lower() not in (".npy", ".png", ".tif", ".tiff"):
        raise UnrolledError(f"{path}: a kernel is saved without loss, as .npy, .png or .tif")


def write_kernel(
    kernel: np.ndarray, path: Path, *, overwrite: bool = True, like: Path | None = None
) -> None:
    check_kernel_name(path)
    if path.suffix.lower() == ".npy":
        np.save(file := io.BytesIO(), kernel.astype(np.float32))
        write_bytes(path, file.getvalue(), overwrite=overwrite, like=like)
    else:
        write_photo(
            Photo(kernel[..., None] / kernel.max(), "L").with_depth(np.uint16),
            path,
            overwrite=overwrite,
            like=like,
        )
