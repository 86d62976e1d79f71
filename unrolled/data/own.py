"""Test sets made of a user's own pictures."""

import zlib
from functools import partial
from pathlib import Path

import numpy as np
import torch

from unrolled.data.cases import CaseSet, Sample, inside
from unrolled.data.photographs import read_tensor
from unrolled.data.shake import FAMILIES, shake_kernel
from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files
from unrolled.files.kernel_files import read_kernel
from unrolled.files.photo import FORMATS
from unrolled.ops.fourier import blur
from unrolled.ops.images import luminance


def by_stem(folder: Path) -> dict[str, Path]:
    """The pictures and .npy files in a folder, by their names without the ending."""
    found: dict[str, Path] = {}
    paths = list_files(folder, deep=False, suffixes={".npy", *FORMATS}) if folder.is_dir() else []
    for path in paths:
        if found.setdefault(path.stem, path) != path:
            raise UnrolledError(f"{found[path.stem]} and {path.name} name the same case; keep one")
    return found


def pairs(root: str, border: int) -> CaseSet:
    """``blurred/NAME`` and ``sharp/NAME``, and for error ratios ``kernels/NAME``."""
    blurred, sharp, kernels = (
        by_stem(Path(root, part)) for part in ("blurred", "sharp", "kernels")
    )
    if not blurred or not sharp:
        raise UnrolledError(f"{root} needs blurred/ and sharp/, with pictures of matching names")

    def load(name: str) -> Sample:
        if name not in sharp:
            raise UnrolledError(f"{blurred[name]} has no partner in sharp/")
        picture, truth = read_tensor(blurred[name]), read_tensor(sharp[name])
        if picture.shape != truth.shape:
            raise UnrolledError(f"{blurred[name]} and {sharp[name]} differ in size or in colour")
        kernel = torch.from_numpy(read_kernel(kernels[name])) if name in kernels else None
        scored = inside(truth, border)
        return Sample(picture, lambda: [scored], kernel)

    cases = {name: partial(load, name) for name in blurred}
    return CaseSet(Path(root).resolve().name, cases, len(cases))


def shaken(root: str, family: str, window: int, noise: float) -> CaseSet:
    """Sharp photographs in grey, each shaken by a random kernel that its name seeds."""
    paths = by_stem(Path(root))
    if not paths:
        raise UnrolledError(f"there are no photographs in {root}")
    if family not in FAMILIES:
        raise UnrolledError(f"data.family must be one of {', '.join(FAMILIES)}, not '{family}'")

    def load(name: str) -> Sample:
        random = np.random.default_rng(zlib.crc32(name.encode()))
        extent = window * random.uniform(0.35, 0.85)
        kernel = torch.from_numpy(shake_kernel(random, window, extent, family))
        scene = luminance(read_tensor(paths[name]))
        blurred = blur(scene, kernel)
        blurred = blurred + noise * torch.from_numpy(random.standard_normal(blurred.shape)).float()
        (height, width), start = blurred.shape[-2:], (window - 1) // 2
        truth = inside(scene[:, start : start + height, start : start + width], 15)
        return Sample((blurred.clamp(0, 1) * 255).round() / 255, lambda: [truth], kernel)

    cases = {name: partial(load, name) for name in paths}
    return CaseSet(f"photographs shaken by '{family}'", cases, len(cases))
