from itertools import product

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from tests.helpers import batch, hook_kernel
from unrolled.ops import alignment, borders, differences, fourier, images, kernels, shock
from unrolled.ops.linear import conjugate_gradient

PARITIES = list(product((12, 13), (16, 17), (3, 4), (5, 6)))


def rand(*shape):
    return torch.rand(shape, dtype=torch.float64)


def test_blur_agrees_with_scipy_for_an_l_shaped_kernel():
    image, kernel = rand(40, 37), hook_kernel()
    expected = signal.convolve2d(image, kernel, "valid")
    np.testing.assert_allclose(fourier.blur(image, torch.from_numpy(kernel)), expected)


@pytest.mark.parametrize(("height", "width", "rows", "columns"), PARITIES)
def test_valid_convolution_has_its_adjoint(height, width, rows, columns):
    blur = fourier.ValidConvolution(rand(rows, columns), (height, width))
    image, other = rand(height, width), rand(height - rows + 1, width - columns + 1)
    torch.testing.assert_close((blur(image) * other).sum(), (image * blur.adjoint(other)).sum())


@pytest.mark.parametrize(("height", "width", "rows", "columns"), PARITIES)
def test_transfer_puts_the_origin_at_half_the_size(height, width, rows, columns):
    image, kernel = rand(height, width), rand(rows, columns)
    spectrum = torch.fft.rfft2(image) * fourier.transfer(kernel, (height, width))
    expected = sum(
        kernel[i, j] * image.roll((i - rows // 2, j - columns // 2), (0, 1))
        for i, j in np.ndindex(rows, columns)
    )
    torch.testing.assert_close(torch.fft.irfft2(spectrum, s=(height, width)), expected)


@given(st.integers(2, 15), st.integers(2, 15))
def test_gradient_has_its_adjoint_and_its_spectrum(height, width):
    image, field = rand(1, 1, height, width), rand(1, 2, height, width)
    slopes, response = (
        differences.gradient(image),
        differences.gradient_transfer((height, width), image),
    )
    torch.testing.assert_close(
        (slopes * field).sum(), (image * differences.gradient_adjoint(field)).sum()
    )
    torch.testing.assert_close(torch.fft.rfft2(slopes), torch.fft.rfft2(image) * response)
    torch.testing.assert_close(
        response.abs().square().sum(0), differences.gradient_power((height, width), image)
    )


def test_an_extended_ramp_has_no_jump_where_it_wraps():
    ramp = torch.linspace(0, 1, 40).expand(1, 1, 40, 40)
    canvas = borders.extend(ramp, (60, 60))
    assert torch.equal(canvas[..., :40, :40], ramp)
    assert differences.gradient(canvas).abs().max() < 0.08


@given(st.integers(1, 8), st.integers(1, 8), st.floats(-2, 1))
def test_projection_always_gives_a_kernel(rows, columns, offset):
    kernel = kernels.project(rand(2, 1, rows, columns) + offset)
    assert kernel.min() >= 0
    np.testing.assert_allclose(kernel.sum((1, 2, 3)), 1)


@given(st.integers(2, 20), st.floats(1.1, 4))
def test_reducing_a_kernel_scales_its_centre_of_mass(size, factor):
    kernel = kernels.project(rand(1, 1, size, size + 1) ** 8)
    reduced = kernels.reduce(kernel, factor)
    centre = (
        np.array(ndimage.center_of_mass(reduced[0, 0].numpy())) - np.array(reduced.shape[2:]) // 2
    )
    np.testing.assert_allclose(centre * factor, kernels.centre_of_mass(kernel)[0], atol=1e-9)


def test_enlarging_a_kernel_brings_it_back_to_the_middle():
    corner = torch.zeros(1, 1, 11, 11)
    corner[..., 1:4, 7:10] = 1 / 9
    assert kernels.centre_of_mass(kernels.enlarge(corner, (15, 15), (1.4, 1.4))).abs().max() < 0.1


def test_conjugate_gradient_solves_a_linear_system():
    root, target = rand(6, 6), rand(6, 1)
    matrix = root @ root.T + torch.eye(6)
    found = conjugate_gradient(matrix.matmul, target, 0 * target, 8, 1 / matrix.diag()[:, None])
    torch.testing.assert_close(found, torch.linalg.solve(matrix, target))


@pytest.mark.parametrize("noise", [0.004, 0.01, 0.03])
def test_noise_is_measured_even_when_half_the_picture_is_clipped(noise):
    picture = torch.linspace(0.2, 1.8, 200).expand(1, 1, 200, 200)
    noisy = (picture + noise * torch.randn_like(picture)).clamp(0, 1)
    assert images.estimate_noise(noisy).item() == pytest.approx(noise, rel=0.1)


def test_the_shock_filter_steepens_an_edge_without_overshoot():
    edge = batch(
        np.tile(ndimage.gaussian_filter1d(np.arange(40) // 20 * 1.0, 2, mode="wrap"), (8, 1))
    )
    shocked = shock.shock_filter(shock.shock_filter(edge, torch.tensor(0.5)), torch.tensor(0.5))
    assert shocked.diff().max() > 1.5 * edge.diff().max()
    assert -1e-6 < shocked.min() < shocked.max() < 1 + 1e-6


@given(st.floats(-5, 5), st.floats(-5, 5))
def test_a_shift_that_scipy_made_is_found_and_undone(down, right):
    fixed = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(72, 80)), 2)
    moved = batch(ndimage.shift(fixed, (down, right), mode="nearest"))
    found = alignment.picture_shift(moved, batch(fixed), 8)[0]
    assert found.tolist() == pytest.approx([down, right], abs=0.15)
    undone = alignment.read_at(moved, 10 + down, 12 + right, (50, 54))
    np.testing.assert_allclose(undone[0, 0], fixed[10:60, 12:66], atol=0.02)
