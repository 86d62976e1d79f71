import numpy as np
import pytest
import torch
from skimage import data

import unrolled
from tests.helpers import batch, hook_kernel, psnr, shake, shaken_colour
from unrolled.paths import shipped_names

pytestmark = pytest.mark.parametrize("name", shipped_names("non_blind"))


def test_colour_is_restored_right_up_to_the_border(name):
    pair = shaken_colour()
    restored = unrolled.deconvolve(pair.blurred, pair.kernel, name)
    rim = np.pad(np.zeros(np.subtract(restored.shape[:2], 16), bool), 8, constant_values=True)
    assert psnr(restored, pair.sharp) > psnr(pair.blurred, pair.sharp) + 4
    assert psnr(restored[rim], pair.sharp[rim]) > psnr(pair.blurred[rim], pair.sharp[rim]) + 1


def test_even_kernels_do_not_shift_the_image(name):
    pair = shake(data.camera()[100:200, 200:300] / 255, hook_kernel()[:14, 1:])
    restored = unrolled.deconvolve(pair.blurred, pair.kernel, name)
    scores = {
        (i, j): psnr(np.roll(restored, (i, j), (0, 1))[3:-3, 3:-3], pair.sharp[3:-3, 3:-3])
        for i in (-1, 0, 1)
        for j in (-1, 0, 1)
    }
    assert max(scores, key=scores.get) == (0, 0)


@pytest.mark.parametrize("shade", [0.0, 0.4, 1.0])
def test_a_flat_picture_stays_flat(name, shade):
    restored = unrolled.deconvolve(np.full((40, 40, 3), shade), hook_kernel(), name)
    np.testing.assert_allclose(restored, shade, atol=0.01)


def test_gradients_reach_the_image_and_the_kernel(name, pair):
    inputs = [batch(array).requires_grad_() for array in (pair.blurred[:32, 50:82], pair.kernel)]
    gradients = torch.autograd.grad(unrolled.load(name)(*inputs).square().sum(), inputs)
    assert all(gradient.isfinite().all() and gradient.any() for gradient in gradients)


def test_it_stays_on_its_device_and_never_waits_for_a_value(name):
    module = unrolled.load(name).to("meta")
    module.iterations = module.steps = 2
    blurred, kernel = torch.empty(2, 3, 33, 40, device="meta"), torch.empty(5, 4, device="meta")
    assert module(blurred, kernel).shape == blurred.shape


def test_noisy_white_stays_white(name):
    scene = np.ones((90, 90))
    scene[60:] = 0.3
    pair = shake(scene, hook_kernel(), noise=0.01)
    assert unrolled.deconvolve(pair.blurred, pair.kernel, name)[:35].mean() > 0.985
