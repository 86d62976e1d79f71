"""Test sets made of a user's own pictures."""

import os
import zlib
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import torch

from unrolled.data.benchmark import inside
from unrolled.data.camera import RealCamera
from unrolled.data.camera_pairs import CameraPairs
from unrolled.data.cases import CaseSet, Sample
from unrolled.data.layouts import find_pairs
from unrolled.data.photographs import Photographs, read_tensor
from unrolled.data.shake import check_family, shake_kernel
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


def pairs(root: str, border: int, full_size: int | None = None, blurred: str = "blur") -> CaseSet:
    """See ``find_pairs``. For error ratios, ``kernels/NAME`` lies beside the two folders."""
    found, kernels_in = find_pairs(Path(str(root)), "test", blurred, False), cache(by_stem)
    if full_size and len(found) > full_size:
        raise UnrolledError(
            f"{root} holds {len(found)} pairs, but the test set has {full_size}; "
            "put its list of test pairs there, or give only those"
        )

    def load(blurred: Path, sharp: Path) -> Sample:
        picture, truth = read_tensor(blurred), read_tensor(sharp)
        if picture.shape != truth.shape:
            raise UnrolledError(f"{blurred} and {sharp} differ in size or in colour")
        path = kernels_in(blurred.parent.parent / "kernels").get(blurred.stem)
        kernel, scored = (
            None if path is None else torch.from_numpy(read_kernel(path)),
            inside(truth, border),
        )
        return Sample(picture, lambda: [scored], kernel, blurred)

    cases = {name: partial(load, *paths) for name, paths in found.items()}
    return CaseSet(Path(str(root)).resolve().name, cases, full_size or len(cases))


def simulated(root: str, window: int, side: int, camera: Mapping[str, Any]) -> CaseSet:
    """Sharp photographs, each through the simulated camera with a seed from its name."""
    paths, settings = by_stem(Path(str(root))), RealCamera(**camera)
    if not paths:
        raise UnrolledError(f"there are no photographs in {root}")
    for family in settings.families:
        check_family(family)

    def load(name: str) -> Sample:
        photograph, seed = Photographs([paths[name]], colour=True), zlib.crc32(os.fsencode(name))
        pair = CameraPairs(photograph, [[window, side, 1]], settings, range(1), seed)[0]
        truth = inside(pair.sharp[0].clamp(0, 1), 50)
        return Sample(pair.blurred[0], lambda: [truth], pair.kernel[0, 0])

    cases = {name: partial(load, name) for name in paths}
    return CaseSet("photographs through the simulated camera", cases, len(cases))


def shaken(root: str, family: str, window: int, noise: float) -> CaseSet:
    """Sharp photographs in grey, each shaken by a random kernel that its name seeds."""
    paths = by_stem(Path(str(root)))
    if not paths:
        raise UnrolledError(f"there are no photographs in {root}")
    check_family(family)

    def load(name: str) -> Sample:
        random = np.random.default_rng(zlib.crc32(os.fsencode(name)))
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
