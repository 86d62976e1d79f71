"""The published test sets, in their official layouts and in flatter ones."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import torch
from scipy.io import loadmat
from torch import Tensor

from unrolled.data.benchmark import Truth, inside
from unrolled.data.cases import CaseSet, Sample
from unrolled.data.photographs import read_tensor
from unrolled.errors import UnrolledError
from unrolled.files.folders import list_files
from unrolled.files.kernel_files import read_kernel
from unrolled.ops.fourier import blur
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
    "rotation": "NAME_01_gyro_01.png, with NAME_01.png in data.sharp_root, from Lai et al. 2016 "
    "(http://vllab.ucmerced.edu/wlai24/cvpr16_deblur_study/)",
}


def _find(root: str | Path, pattern: str, name: str) -> dict[tuple[str, ...], Path]:
    """Files at any depth whose names match, by the pattern's groups."""
    paths = list_files(Path(str(root)), deep=True, suffixes=(".png", ".jpg", ".mat"))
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
    paths = _find(root, r"(im\d\d_(?:ker|flit)\d\d)\.mat", "Levin")
    return CaseSet("Levin", {n: partial(_levin_sample, p) for (n,), p in paths.items()}, 32)


def _sun_kernels(root: str, levin_root: str) -> dict[tuple[str, ...], Path]:
    """Levin's own files, or else the pictures of them that come with Sun's set."""
    with suppress(UnrolledError):
        return _find(levin_root, r"im\d\d_(?:ker|flit)0(\d)\.mat", "Levin")
    with suppress(UnrolledError):
        return _find(root, r"kernel_?0?(\d)(?:_groundtruth)?(?:_kernel)?\.png", "Sun")
    raise UnrolledError(
        f"Sun's true kernels are kernelJ_groundtruth_kernel.png in {root}, or Levin's files in "
        f"data.levin_root ({levin_root}); neither is there"
    )


def _sun_kernel(path: Path, blurred: Tensor, truth: Truth) -> Tensor:
    if path.suffix.lower() == ".mat":
        return _turned(loadmat(path)["f"])
    # A picture does not say which way round it is, so the way that explains the input is taken.
    kernel = torch.from_numpy(read_kernel(path))

    def misfit(candidate: Tensor) -> float:
        made, (top, left) = (
            blur(truth.image, candidate),
            (truth.border + n // 2 for n in kernel.shape),
        )
        return float(
            (made - blurred[:, top : top + made.shape[1], left : left + made.shape[2]]).std()
        )

    return min(kernel, kernel.flip(0, 1), key=misfit)


def sun(root: str, levin_root: str) -> CaseSet:
    inputs = _find(root, r"(\d+)_(\d)_blurred\.png", "Sun")
    sharps = _find(root, r"(?:img(\d+)_groundtruth_img|(\d+))\.png", "Sun")
    kernels = _sun_kernels(root, levin_root)

    def load(image: str, kernel: str) -> Sample:
        path = _sharp(sharps, image)
        blurred, sharp = (luminance(read_tensor(p)) for p in (inputs[image, kernel], path))
        # The official pictures have lost their border already.
        truth = inside(sharp, _WIDE_BORDER) if path.stem == image else Truth(sharp, _WIDE_BORDER)
        return Sample(
            blurred, lambda: [truth], _sun_kernel(_sharp(kernels, kernel), blurred, truth)
        )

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
        stored = loadmat(path)["GroundTruth"]
        is_cells = stored.dtype == object
        for frame in (
            stored.flat if is_cells else np.moveaxis(stored.reshape(*stored.shape[:3], -1), 3, 0)
        ):
            white = (
                np.iinfo(frame.dtype).max
                if frame.dtype.kind == "u"
                else 255
                if frame.max() > 2
                else 1
            )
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


def rotation(root: str, sharp_root: str) -> CaseSet:
    inputs = _find(root, r"([a-z]+_\d\d)_gyro_(\d\d)\.png", "rotation")
    sharps = _find(sharp_root, r"((?!kernel)[a-z]+_\d\d)\.png", "rotation")

    def load(image: str, trace: str) -> Sample:
        truth = inside(read_tensor(_sharp(sharps, image)), _WIDE_BORDER)
        return Sample(read_tensor(inputs[image, trace]), lambda: [truth], None)

    cases = {inputs[key].stem: partial(load, *key) for key in inputs}
    return CaseSet("Lai, non-uniform", cases, 100, 35)


def saturated(root: str) -> CaseSet:
    """Cho, Wang and Lee (2011): a folder for each case, with blurred, sharp and kernel.png."""
    folders = sorted(path.parent for path in Path(str(root)).glob("*/blurred.png"))
    if not folders:
        raise UnrolledError(f"{root} needs folders with blurred.png, sharp.png and kernel.png")

    def load(folder: Path) -> Sample:
        truth = inside(read_tensor(folder / "sharp.png"), _WIDE_BORDER)
        kernel = torch.from_numpy(read_kernel(folder / "kernel.png"))
        return Sample(read_tensor(folder / "blurred.png"), lambda: [truth], kernel)

    return CaseSet("Cho", {folder.name: partial(load, folder) for folder in folders}, len(folders))
