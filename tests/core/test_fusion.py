"""Several frames as one, against plain least squares and the paper's formula."""

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, ndimage

import unrolled
from unrolled.physics.fusion import Fusion, misfits


def spectra_of(arrays):
    return torch.fft.rfft2(torch.from_numpy(np.stack(arrays))[:, None])


def as_matrix(kernel):
    shifts = np.ndindex(kernel.shape)
    return np.stack([np.roll(kernel, shift, (0, 1)).ravel() for shift in shifts], 1)


@given(st.integers(0, 99), st.integers(2, 4))
def test_the_fused_frame_has_the_frames_own_least_squares_solution(seed, count):
    random = np.random.default_rng(seed)
    kernels, frames = random.random((2, count, 4, 6))
    variances = random.uniform(0.5, 3, count)
    rows = [
        (as_matrix(k), y.ravel(), v**-0.5)
        for k, y, v in zip(kernels, frames, variances, strict=True)
    ]
    wanted = linalg.lstsq(
        np.vstack([m * w for m, _, w in rows]), np.hstack([y * w for _, y, w in rows])
    )[0]
    fusion = Fusion.of(
        spectra_of(frames), spectra_of(kernels), torch.tensor(variances).view(-1, 1, 1, 1)
    )
    found = fusion.blurred_by(transfer := fusion.strength.sqrt()) / transfer
    np.testing.assert_allclose(torch.fft.irfft2(found).flatten(), wanted, atol=1e-4)
    assert float(fusion.noise) == pytest.approx((1 / variances).sum() ** -0.5)


def test_a_frames_misfit_is_its_noise_unless_its_kernel_is_wrong():
    random, grid = np.random.default_rng(0), (96, 96)
    kernels = np.pad(
        random.dirichlet(np.ones(9) / 3, 5).reshape(5, 3, 3), [(0, 0), (0, 93), (0, 93)]
    )
    transfers, noises = (
        spectra_of(kernels[:4]),
        torch.tensor([0.01, 0.01, 0.02, 0.04]).view(4, 1, 1, 1),
    )
    frames = spectra_of([random.random(grid)]) * transfers + noises * spectra_of(
        random.normal(size=(4, *grid))
    )
    right, wrong = (
        misfits(frames, spectra_of(kernels[at]), noises**2, torch.ones(()), grid)
        for at in ([0, 1, 2, 3], [0, 1, 2, 4])
    )
    np.testing.assert_allclose(right.sqrt(), noises, rtol=0.05)
    assert wrong[3] > 3 * right[3]


def test_accumulation_is_the_papers_formula():
    frames = ndimage.gaussian_filter(
        np.random.default_rng(0).random((3, 2, 100, 120)), (0, 0, 1, 1)
    )
    spectra = np.fft.fft2(frames)
    weights = (
        ndimage.gaussian_filter(
            np.abs(spectra).mean(1, keepdims=True), (0, 0, 2, 2), mode="wrap", truncate=8
        )
        ** 11
    )
    wanted = np.fft.ifft2((weights * spectra).sum(0) / weights.sum(0)).real
    np.testing.assert_allclose(
        unrolled.load("accumulation")(torch.from_numpy(frames))[0], wanted, atol=1e-5
    )
