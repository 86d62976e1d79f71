"""The final deconvolutions beside scikit-image's Richardson-Lucy, all given our own kernel."""

from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from skimage import data
from skimage.restoration import richardson_lucy

from unrolled import api
from unrolled.data.benchmark import inside
from unrolled.data.shake import shake_kernel
from unrolled.evaluation.metrics import measure
from unrolled.evaluation.tables import Table
from unrolled.ops.fourier import blur
from unrolled.speed.timing import median_seconds, with_unit

_WINDOW = 25


def peer_table(repeats: int) -> Table:
    random, half = np.random.default_rng(0), _WINDOW // 2
    scene = torch.from_numpy(data.astronaut()).permute(2, 0, 1) / 255
    blurred = blur(scene, torch.from_numpy(shake_kernel(random, _WINDOW, 18, "jerks")))
    blurred = (blurred + torch.from_numpy(random.normal(0, 0.005, blurred.shape)).float()).clamp(
        0, 1
    )
    kernel, truth = api.deblur(blurred).kernel, inside(scene[:, half:-half, half:-half], 2 * half)

    def theirs() -> torch.Tensor:
        # Padding spares it the ripples that its black border would cause.
        padded = np.pad(blurred.numpy(), ((0, 0), (_WINDOW,) * 2, (_WINDOW,) * 2), "edge")
        planes = np.stack([richardson_lucy(plane, kernel.numpy(), 30) for plane in padded])
        return torch.from_numpy(planes[:, _WINDOW:-_WINDOW, _WINDOW:-_WINDOW])

    calls: dict[str, Callable[[], torch.Tensor]] = {
        name: partial(api.deconvolve, blurred, kernel, name, gamma=1)
        for name in ("camera", "learned", "quick")
    }
    table = [["Final deconvolution, 488×488", "FFT units", "Seconds", "PSNR"]]
    for name, call in (calls | {"Richardson–Lucy, 30 iterations": theirs}).items():
        seconds, unit = with_unit(partial(median_seconds, call, repeats))
        psnr = measure(call(), [truth], 10)[0].psnr
        table.append([name, f"{seconds / unit:,.0f}", f"{seconds:.3g}", f"{psnr:.2f}"])
    return table
