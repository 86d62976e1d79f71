"""A shaken photograph that needs no download: ``python -m unrolled.data.demo FILE``."""

import sys
from pathlib import Path

import numpy as np
import torch
from skimage import data

from unrolled.data.shake import shake_kernel
from unrolled.files.photo import Photo
from unrolled.files.writing import write_photo
from unrolled.ops.fourier import blur


def shaken_astronaut(height: int, width: int, window: int = 27, seed: int = 4) -> np.ndarray:
    """NASA's public-domain portrait of Eileen Collins, mirrored out to any size, and shaken."""
    random, portrait = np.random.default_rng(seed), data.astronaut()
    rows, columns = height + window - 1, width + window - 1
    margins = [(0, max(0, size - len(portrait))) for size in (rows, columns)]
    scene = np.pad(portrait, [*margins, (0, 0)], "reflect")[:rows, :columns]
    kernel = torch.from_numpy(shake_kernel(random, window, 0.75 * window, "inertial"))
    planes = []
    for plane in np.moveaxis(scene, 2, 0):
        blurred = blur(torch.from_numpy(plane.astype(np.float32)), kernel).numpy()
        blurred += 1.5 * random.standard_normal(blurred.shape, dtype=np.float32)
        planes.append(blurred.round().clip(0, 255).astype(np.uint8))
    return np.stack(planes, axis=2)


if __name__ == "__main__":
    write_photo(Photo(shaken_astronaut(480, 480), "RGB"), Path(sys.argv[1]))
