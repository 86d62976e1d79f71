"""The four published test sets, in their official layouts and in flatter ones."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import torch
from scipy.io import loadmat
from torch import Tensor

from unrolled.data.cases import CaseSet, Sample, Truth, inside
from unrolled.data.photographs import read_tensor
from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files
from unrolled.files.kernel_files import read_kernel
from unrolled.ops.images import luminance

_WIDE_BORDER = 50
_WHERE = {
    "Levin": "im01_ker01.mat to im04_ker08.mat, from test_data in the code of Levin et al. 2011 "
    "(https://webee.technion.ac.il/people/anat.levin/)",
    "Sun": "I_J_blurred.png with imgI_groundtruth_img.png or I.png, from Sun et al. 2013 "
    "(https://cs.brown.edu/people/lbsun/deblur2013/deblur2013iccp.html)",
    "Lai": "NAME_01_kernel_01.png with NAME_01.png and kernel_01.png, from Lai et al. 2016 "
    "(http://vllab.ucmerced.edu/wlai24/cvpr16_deblur_study/)",
    "Köhler": "BlurryI_J.png with GroundTruthI_J.mat or GroundTruthI_J_N.png, from Köhler et al. "
    "2012 (https://webdav.tuebingen.mpg.de/pixel/benchmark4camerashake/)",
}


def _find(root: str | Path, pattern: str, name: str) -> dict[tuple[str, ...], Path]:
    """Files at any depth whose names match, by the pattern's groups."""
    paths = list_files(Path(root), deep=True, suffixes=(".png", ".jpg", ".mat"))
    matches = ((re.fullmatch(pattern, path.name, re.IGNORECASE), path) for path in paths)
    found = {tuple(filter(None, match.groups())): path for match, path in matches if match}
    if not found:
        raise UnrolledError(f"the {name} set is not in {root}: that folder needs {_WHERE[name]}")
    return found


def _turned(kernel: np.ndarray) -> Tensor:
    """Levin and Lai store correlation kernels."""
    return torch.from_numpy(kernel / kernel.sum()).float().flip(0, 1)


def _sharp(found: dict[tuple[str, ...], Path], key: str) -> Path:
    if (key,) not in found:
        raise UnrolledError(f"the sharp picture or the kernel for '{key}' is missing")
    return found[key,]


def _levin_sample(path: Path) -> Sample:
    content = loadmat(path)
    sharp, blurred = (torch.from_numpy(content[key]).float()[None].contiguous() for key in "xy")
    return Sample(blurred, lambda: [inside(sharp, 15)], _turned(content["f"]))


def levin(root: str) -> CaseSet:
    paths = _find(root, r"(im\d\d_ker\d\d)\.mat", "Levin")
    return CaseSet("Levin", {n: partial(_levin_sample, p) for (n,), p in paths.items()}, 32)


def sun(root: str, levin_root: str) -> CaseSet:
    inputs = _find(root, r"(\d+)_(\d)_blurred\.png", "Sun")
    sharps = _find(root, r"(?:img(\d+)_groundtruth_img|(\d+))\.png", "Sun")
    try:
        kernels = _find(levin_root, r"im\d\d_ker0(\d)\.mat", "Levin")
    except UnrolledError as error:
        raise UnrolledError(f"Sun's true kernels come from data.levin_root, but {error}") from error

    def load(image: str, kernel: str) -> Sample:
        path = _sharp(sharps, image)
        blurred, sharp = (luminance(read_tensor(p)) for p in (inputs[image, kernel], path))
        # The official pictures have lost their border already.
        truth = inside(sharp, _WIDE_BORDER) if path.stem == image else Truth(sharp, _WIDE_BORDER)
        return Sample(blurred, lambda: [truth], _turned(loadmat(_sharp(kernels, kernel))["f"]))

    order = sorted(inputs, key=lambda key: tuple(map(int, key)))
    return CaseSet("Sun", {"_".join(key): partial(load, *key) for key in order}, 640)


def lai(root: str) -> CaseSet:
    inputs = _find(root, r"([a-z]+_\d\d)_kernel_(\d\d)\.png", "Lai")
    sharps = _find(root, r"((?!kernel)[a-z]+_\d\d)\.png", "Lai")
    kernels = _find(root, r"kernel_(\d\d)\.png", "Lai")

    def load(image: str, kernel: str) -> Sample:
        truth = inside(read_tensor(_sharp(sharps, image)), _WIDE_BORDER)
        true_kernel = _turned(read_kernel(_sharp(kernels, kernel)))
        return Sample(read_tensor(inputs[image, kernel]), lambda: [truth], true_kernel)

    return CaseSet("Lai", {inputs[key].stem: partial(load, *key) for key in inputs}, 100, 35)


def _frames(paths: list[Path]) -> Iterator[Truth]:
    for path in paths:
        if path.suffix.lower() != ".mat":
            yield inside(read_tensor(path), _WIDE_BORDER)
            continue
        for frame in loadmat(path)["GroundTruth"].flat:
            white = 255 if frame.dtype == np.uint8 else 1
            yield inside(torch.from_numpy(frame / white).float().permute(2, 0, 1), _WIDE_BORDER)


def koehler(root: str) -> CaseSet:
    inputs = _find(root, r"Blurry(\d)_(\d+)\.png", "Köhler")
    truths = _find(root, r"GroundTruth(\d)_(\d+)(?:_(\d+))?\.(?:png|jpg|mat)", "Köhler")

    def load(scene: str, shake: str) -> Sample:
        paths = [path for key, path in truths.items() if key[:2] == (scene, shake)]
        paths = paths or [path for key, path in truths.items() if key[0] == scene]
        if not paths:
            raise UnrolledError(f"there is no ground truth for scene {scene}")
        return Sample(read_tensor(inputs[scene, shake]), partial(_frames, paths), None)

    return CaseSet("Köhler", {inputs[key].stem: partial(load, *key) for key in inputs}, 48, 50)
