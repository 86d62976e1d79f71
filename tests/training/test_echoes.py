"""Echoed batches are still true pairs, and night's pairs are what ``deblur`` shows it."""

import numpy as np
import pytest
import torch
from scipy import signal
from skimage import data

from unrolled import UnrolledError
from unrolled.data.pairs import Pairs
from unrolled.training.echoes import Echoes
from unrolled.training.night_pairs import NightCamera, NightPairs


def numbered(first, count, window=5):
    """Exact pairs, each with its number in place of a gamma."""
    random = np.random.default_rng(first)
    sharp, kernel = random.random((count, 1, 12, 12)), random.random((count, 1, window, window))
    blurred = signal.fftconvolve(sharp, kernel, "same", axes=(2, 3))
    numbers = np.arange(first, first + count).reshape(-1, 1, 1, 1)
    return Pairs(*map(torch.from_numpy, (blurred, sharp, kernel, kernel, numbers)))


def test_an_echo_is_an_earlier_pair_that_its_kernel_still_explains():
    size = sum(column[0].nbytes for column in numbered(0, 1)[:5])
    echoes, ages, views = Echoes(times=3, most_bytes=7 * size, seed=0), set(), set()
    torch.manual_seed(0)
    for first in range(0, 120, 2):
        batch = echoes(fresh := numbered(first, 2))
        again = signal.fftconvolve(batch.sharp, batch.kernel, "same", axes=(2, 3))
        assert len(batch.sharp) == 8 and batch.hint is None and np.allclose(again, batch.blurred)
        assert torch.equal(batch.gamma[:2], fresh.gamma)
        ages.update((first + 1 - batch.gamma).flatten().tolist())
        views.add(int((fresh.kernel[0] == batch.kernel[0, 0, 0, 1]).flatten().nonzero()))
    assert ages == set(range(7)) and len(views) == 8


def test_what_a_mirror_would_spoil_is_refused():
    with pytest.raises(UnrolledError, match="odd windows"):
        Echoes(1, 1e6, 0)(numbered(0, 2, window=4))
    with pytest.raises(UnrolledError, match="cannot be echoed"):
        Echoes(1, 1e6, 0)((torch.zeros(1, 1, 4, 4),))


def test_in_light_a_curved_pair_is_a_plain_convolution_again():
    def misfit(in_light):
        shares = {key: 0 for key, value in vars(NightCamera()).items() if type(value) is float}
        camera = NightCamera(**shares | {"tone_curve": 1, "in_light": in_light}, noise=(1e-4, 2e-4))
        photograph = torch.from_numpy(data.astronaut()).permute(2, 0, 1)
        pairs = NightPairs([photograph], [[15, 80, 4]], camera, range(1), seed=0)[0]
        again = signal.fftconvolve(pairs.sharp, pairs.kernel, "valid", axes=(2, 3))
        assert pairs.hint.shape == pairs.kernel.shape
        return float((pairs.blurred[..., 7:-7, 7:-7] - torch.from_numpy(again)).square().mean())

    assert misfit(1) < misfit(0) / 20
