"""Test pictures and measures, made with SciPy so that they owe nothing to the package."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import torch
from scipy import ndimage, signal
from skimage import data

ROOT = Path(__file__).resolve().parent.parent


class Pair(NamedTuple):
    blurred: np.ndarray
    sharp: np.ndarray
    kernel: np.ndarray


def hook_kernel(size=15):
    """An L, which no flip or transpose leaves alone, with its centre of mass near the origin."""
    kernel, middle = np.zeros((size, size)), size // 2
    kernel[middle - 5 : middle + 3, middle - 1] = 1
    kernel[middle + 2, middle - 1 : middle + 4] = 1
    kernel = ndimage.gaussian_filter(kernel, 0.4)
    return kernel / kernel.sum()


def shake(scene, kernel, noise=0.005):
    planes = np.atleast_3d(scene)
    blurred = signal.fftconvolve(planes, kernel[..., None], "valid", axes=(0, 1))
    blurred += noise * np.random.default_rng(0).normal(size=blurred.shape)
    top, left = ((size - 1) // 2 for size in kernel.shape)
    sharp = planes[top : top + blurred.shape[0], left : left + blurred.shape[1]]
    shape = blurred.shape[: scene.ndim]
    images = (image.clip(0, 1).reshape(shape).astype(np.float32) for image in (blurred, sharp))
    return Pair(*images, kernel.astype(np.float32))


def shaken_pair():
    return shake(data.camera()[60:266, 150:356] / 255, hook_kernel())


def shaken_colour():
    return shake(data.astronaut()[30:220, 130:350] / 255 * 0.95, hook_kernel())


def batch(array):
    return torch.from_numpy(np.ascontiguousarray(array))[None, None]


def psnr(image, truth):
    return -10 * np.log10(np.mean((np.asarray(image, float) - truth) ** 2) + 1e-12)


def likeness(kernel, truth):
    """The greatest normalised correlation over all shifts."""
    kernel = np.asarray(kernel).squeeze()
    return signal.correlate2d(kernel, truth).max() / np.linalg.norm(kernel) / np.linalg.norm(truth)


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") and "UNROLLED_DATA" in os.environ else pytest.skip)(reason)


def chromium():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return next(found, None) or unavailable("there is no Chromium on PATH")


def python(*arguments, cwd=ROOT, fails=False, **variables):
    environment = os.environ | {"OMP_NUM_THREADS": "1"} | variables
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stdout + done.stderr
    return done


def configured(command, *overrides):
    """Run train or evaluate in this process, which saves importing Lightning again."""
    from hydra import compose, initialize_config_dir

    from unrolled.evaluation.run import evaluate
    from unrolled.training.run import train

    folder = ROOT / "configs" / ("evaluation" if command == "evaluate" else "")
    with initialize_config_dir(str(folder), version_base="1.3"):
        config = compose(command, list(overrides))
    return {"train": train, "evaluate": evaluate}[command](config)


def write_pairs(root, names=("one", "two", "three")):
    """A small test set in the layout of data=pairs."""
    from PIL import Image

    for part in ("blurred", "sharp", "kernels"):
        (root / part).mkdir(parents=True)
    for index, name in enumerate(names):
        pair = shake(data.camera()[60 + 40 * index :, 200:][:94, :94] / 255, hook_kernel())
        for part in ("blurred", "sharp"):
            pixels = (getattr(pair, part) * 255).round().astype(np.uint8)
            Image.fromarray(pixels).save(root / part / f"{name}.png")
        np.save(root / "kernels" / f"{name}.npy", pair.kernel)
    return root


def write_dng(path, light, camera_tags=(), sensor_tags=()):
    """A grey scene on a Bayer sensor, after a thumbnail, as cameras write it."""
    import tifffile

    matrix = (1, 1, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 0, 1, 0, 1, 1, 1)
    camera = [(50706, "B", 4, (1, 4, 0, 0)), (50708, "s", 0, "Example"), (50721, "2i", 9, matrix)]
    sensor = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2)), (50717, "H", 1, 4095)]
    camera, sensor = [*camera, *camera_tags], [*sensor, *sensor_tags]
    with tifffile.TiffWriter(path) as file:
        file.write(
            np.zeros((16, 24, 3), np.uint8),
            subfiletype=1,
            subifds=1,
            extratags=camera,
            metadata=None,
        )
        file.write(
            (light * 4095).astype(np.uint16), photometric=32803, extratags=sensor, metadata=None
        )
    return path
