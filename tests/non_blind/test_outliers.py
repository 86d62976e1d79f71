import numpy as np

import unrolled
from tests.helpers import psnr


def test_tv_l1_clearly_beats_the_others_on_impulse_noise(pair):
    random = np.random.default_rng(0)
    struck = np.where(
        random.random(pair.blurred.shape) < 0.02, random.random(pair.blurred.shape), pair.blurred
    )
    robust, *others = (
        psnr(unrolled.deconvolve(struck, pair.kernel, name), pair.sharp)
        for name in ("tv-l1", "sparse", "hyper-laplacian")
    )
    assert robust > max(others) + 5
