import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.transform import Rotation
from skimage import data

import unrolled
from tests.helpers import ROOT, batch, hook_kernel, likeness, psnr
from unrolled import KernelField
from unrolled.core import FieldSolver
from unrolled.core.field_solver import layout, places_of
from unrolled.data.turning import Turn
from unrolled.ops.kernels import project
from unrolled.paths import shipped_names
from unrolled.physics.sensor import Sensor, without_spikes

SIZES = st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(1, 7), st.integers(1, 7))


@given(SIZES, st.integers(8, 50), st.integers(8, 50))
def test_the_adjoint_is_the_adjoint(sizes, height, width):
    field = KernelField(torch.rand(sizes).double(), (height, width))
    sharp, blurred = torch.randn(2, 1, 2, height, width).double()
    torch.testing.assert_close(
        (field.blur(sharp) * blurred).sum(), (sharp * field.adjoint(blurred)).sum()
    )


@given(SIZES, st.integers(8, 50), st.integers(8, 50))
def test_equal_kernels_are_plain_convolution(sizes, height, width):
    kernel, sharp = torch.rand(sizes[2:]).double(), torch.rand(height, width).double()
    whole = signal.convolve2d(sharp, kernel)[sizes[2] // 2 :, sizes[3] // 2 :][:height, :width]
    blurred = KernelField(kernel.expand(sizes), (height, width)).blur(sharp[None, None])
    np.testing.assert_allclose(blurred[0, 0], whole, atol=1e-10)


def test_a_part_is_blurred_as_in_the_whole_and_gradients_reach_the_kernels():
    kernels, sharp = torch.rand(3, 4, 5, 5).requires_grad_(), torch.rand(1, 1, 60, 80)
    whole = KernelField(kernels, (60, 80)).blur(sharp)
    part = KernelField(kernels, (60, 80), origin=(17, 23)).blur(sharp[..., 17:50, 23:70])
    torch.testing.assert_close(part[..., 2:-2, 2:-2], whole[..., 19:48, 25:68])
    assert torch.autograd.grad(whole.sum(), kernels)[0].all()


@pytest.mark.parametrize("name", shipped_names("non_blind"))
def test_every_deconvolution_undoes_a_field_with_no_seam(name):
    hook, sharp = torch.from_numpy(hook_kernel()).float(), data.camera()[50:190, 150:350] / 255
    field = KernelField(torch.stack((hook, hook.flip(0, 1)))[None], sharp.shape)
    blurred = (field.blur(batch(sharp).float()) / field.blur(torch.ones(1, 1, 140, 200)))[
        0, 0
    ].numpy()
    with_field, with_one = (unrolled.deconvolve(blurred, k, name, gamma=1) for k in (field, hook))
    inside, seam = np.s_[12:-12, 12:-12], np.s_[12:-12, 90:110]
    assert psnr(with_field[inside], sharp[inside]) > psnr(with_one[inside], sharp[inside]) + 3
    assert psnr(with_field[seam], sharp[seam]) > psnr(blurred[seam], sharp[seam])


def test_a_stored_field_opens_whole():
    field = unrolled.load_field(ROOT / "tests" / "samples" / "field_v1.npz")
    assert (field.grid, field.shape) == ((1, 2), (140, 200))
    np.testing.assert_allclose(
        field.kernels[0], [hook_kernel(), hook_kernel()[::-1, ::-1]], atol=1e-7
    )


def test_a_turning_camera_blurs_a_point_into_its_kernel():
    turn, scene = (
        Turn.draw(np.random.default_rng(0), (201, 201), 12, "spline"),
        torch.zeros(1, 1, 201, 201),
    )
    scene[..., 30, 160] = 1
    assert (
        likeness(
            turn.blur(scene, (201, 201))[..., 15:46, 145:176],
            turn.kernel((-70.0, 60.0), 31).numpy(),
        )
        > 0.97
    )


@torch.no_grad()
def test_a_bare_wall_borrows_its_kernel_from_the_cameras_path():
    shape = (600, 800)
    turn, boxes = Turn.draw(np.random.default_rng(3), shape, 14, "spline"), layout(shape, 31)[1]
    places = places_of(boxes, shape, torch.ones(()))
    true = torch.stack([turn.kernel(tuple((500 * place).tolist()), 31)[None] for place in places])
    found, evidence = true.clone(), torch.ones(len(true), 1, 1, 1)
    found[0], evidence[0] = project(torch.rand(1, 1, 31, 31))[0], 1e-4
    path = unrolled.load("tie")(found, places, evidence)
    tied = path.kernels_at(places, 31)
    # The path is drawn with 64 round spots: even given every true kernel, this corner has 0.92.
    assert likeness(tied[0], true[0, 0].numpy()) > max(0.9, likeness(true[-1], true[0, 0].numpy()))
    assert (
        min(likeness(ours, kernel[0].numpy()) for ours, kernel in zip(tied, true, strict=True))
        > 0.85
    )
    rolls = 500 * Rotation.from_matrix(turn.matrices).as_rotvec()[:, 2]
    assert float(path.roll) == pytest.approx(rolls.std(), rel=0.15)
    assert unrolled.load("tie")(true[:1].expand_as(true), places, evidence).roll < 0.3


@pytest.mark.parametrize("name", ["fast", "l1-l2"])
@torch.no_grad()
def test_any_method_drives_the_field_solver(name, pair):
    blurred = batch(np.hstack([pair.blurred] * 2))
    solver = FieldSolver(unrolled.load(name), unrolled.load("tie"), reduction=1.5)
    field = solver(blurred, batch(np.pad(pair.kernel, 2)))
    assert field.grid == (1, 3) and likeness(field.kernels[0, 0], pair.kernel) > 0.75


@given(st.floats(1, 3), st.floats(0, 4))
def test_the_sensors_two_directions_agree(gamma, value):
    sensor, value = Sensor(gamma), torch.tensor(value).double()
    torch.testing.assert_close(sensor.to_values(sensor.to_light(value)), value)


def test_the_usual_curve_is_near_srgb():
    values = torch.linspace(0.05, 1, 50)
    srgb = ((values + 0.055) / 1.055) ** 2.4
    assert (Sensor(2.2).to_light(values) - srgb).abs().max() < 0.025


def test_hot_pixels_are_mended_and_hardly_anything_else(pair):
    clean = batch(pair.blurred)
    struck = clean.clone()
    struck[..., 100, 60] = 1 - struck[..., 100, 60].round()
    mended = without_spikes(struck, torch.tensor(0.005), batch(pair.kernel))
    assert (mended != struck).float().mean() < 1e-4 and (mended - clean)[..., 100, 60].abs() < 0.05
