import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from skimage import data

import unrolled
from tests.helpers import hook_kernel, likeness, psnr, shake, shaken_colour
from unrolled import UnrolledError
from unrolled.data.shake import shake_kernel
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.tiles import restore_in_tiles


def test_with_no_options_the_result_is_sharper_registered_and_as_bright():
    pair = shaken_colour()
    result = unrolled.deblur(pair.blurred)
    assert result.trusted and result.changed and result.noise < 0.008
    assert psnr(result.image, pair.sharp) > psnr(pair.blurred, pair.sharp) + 3
    assert result.image.mean() == pytest.approx(pair.blurred.mean(), abs=0.003)
    centre = ndimage.center_of_mass(result.kernel) - np.array(result.kernel.shape) // 2
    assert np.abs(centre).max() <= 0.1


def test_a_long_shake_gets_a_window_to_fit():
    kernel = shake_kernel(np.random.default_rng(1), 61, 50, "jerks")
    found = unrolled.estimate_kernel(shake(data.camera() / 255, kernel).blurred)
    assert 51 <= len(found) <= 101 and likeness(found, kernel) > 0.75


@pytest.mark.parametrize("name", ["astronaut", "camera", "coffee", "chelsea", "page", "brick"])
def test_a_sharp_picture_comes_back_unharmed(name):
    picture = getattr(data, name)()
    assert psnr(unrolled.deblur(picture).image / 255, picture / 255) >= 40


@pytest.mark.parametrize("shade", [0, 90, 255])
def test_a_flat_picture_comes_back_unchanged(shade):
    result = unrolled.deblur(np.full((40, 50, 3), shade, np.uint8))
    assert (result.image == shade).all() and not result.changed


def test_a_window_that_cuts_the_shake_is_not_trusted():
    kernel = shake_kernel(np.random.default_rng(1), 61, 50, "jerks")
    assert not unrolled.deblur(shake(data.camera() / 255, kernel).blurred, kernel_size=25).trusted


@pytest.mark.parametrize(
    "convert",
    [
        lambda grey: (grey * 255).round().astype(np.uint8),
        lambda grey: (grey * 65535).round().astype(">u2"),
        lambda grey: (grey * 255).round().astype(np.int64)[..., None],
        lambda grey: np.asfortranarray(np.dstack([grey] * 3).astype(np.float64))[..., ::-1],
        lambda grey: torch.from_numpy(grey).double()[None],
        lambda grey: torch.from_numpy(grey).half().expand(2, 1, 3, -1, -1),
        lambda grey: (torch.from_numpy(grey) * 255).round().byte(),
    ],
)
def test_every_kind_of_array_gives_the_same_picture_in_its_own_kind(convert, pair):
    grey = pair.blurred[:64, 30:110]
    image = convert(grey)
    restored = unrolled.deconvolve(image, pair.kernel)
    assert (type(restored), restored.shape, restored.dtype) == (
        type(image),
        image.shape,
        image.dtype,
    )
    np.testing.assert_allclose(
        np.asarray(restored, float),
        np.asarray(convert(unrolled.deconvolve(grey, pair.kernel)), float),
        atol=0.05 * float(image.max()),
    )


def test_alpha_passes_through_and_the_input_is_left_alone(pair):
    image = np.dstack([pair.blurred] * 3 + [pair.sharp])
    before = image.copy()
    np.testing.assert_array_equal(unrolled.deblur(image, "fast", 17).image[..., 3], pair.sharp)
    np.testing.assert_array_equal(image, before)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (np.full((40, 40), np.nan), {}, "NaN"),
        (np.full((40, 40), 200.0), {}, r"\[0, 1\]"),
        (np.zeros((3, 3)), {}, "too small"),
        (np.zeros((3, 40, 40)), {}, "H×W×C"),
        (np.zeros((40, 40)), {"kernel_size": 41}, "larger than the picture"),
        (np.zeros((40, 40)), {"kernel_size": 7.5}, "whole number"),
        (np.zeros((40, 40)), {"region": (30, 0, 20, 20)}, "not inside"),
        (np.zeros((40, 40)), {"method": "sparse"}, "estimates no kernel"),
        (np.zeros((40, 40)), {"device": "cuda:99"}, "not available"),
    ],
)
def test_bad_arguments_name_their_cause(image, options, message):
    with pytest.raises(UnrolledError, match=message):
        unrolled.deblur(image, **options)


@given(st.integers(16, 500), st.integers(16, 500), st.integers(1, 15))
def test_tiles_cover_every_pixel_once(height, width, kernel):
    (picture,) = Batch(torch.randint(0, 256, (1, height, width), dtype=torch.uint8))
    negative = restore_in_tiles(
        picture, lambda *box: 1 - picture.read(*box), (kernel, kernel), side=100
    )
    assert torch.equal(negative, 255 - picture.pixels)


@pytest.mark.parametrize("threads", [1, 2])
@torch.no_grad()
def test_tiles_match_the_whole_picture_with_no_seam(threads):
    pair = shake(data.astronaut() / 255, hook_kernel())
    (picture,) = Batch(pair.blurred)
    module, kernel, whole = unrolled.load("camera"), torch.from_numpy(pair.kernel), picture.read()
    torch.set_num_threads(threads)
    tiled = restore_in_tiles(
        picture, lambda *box: module(picture.read(*box), kernel, whole), (15, 15), side=200
    )
    gap = (tiled - module(whole, kernel)[0].clamp(0, 1))[:, 20:-20, 20:-20].abs()
    assert max(gap.mean((0, 1)).max(), gap.mean((0, 2)).max()) < 0.5 / 255
    assert torch.get_num_threads() == threads


def test_the_region_goes_where_edges_run_both_ways():
    scene = np.tile(np.arange(1200) // 20 % 2 * 0.8, (900, 1))
    scene[600:856, 100:356] = data.camera()[60:316, 100:356] / 255
    left, top, width, height = View(*Batch(scene)).best_region(300)
    assert left < 228 < left + width and top < 728 < top + height


def test_a_hazy_kernel_gets_a_second_start_and_the_clearer_one_is_kept():
    solver, clear = unrolled.load("default"), torch.from_numpy(hook_kernel()).float()[None, None]
    answers = {15: 0.6 * clear + 0.4 / 15**2, 19: torch.nn.functional.pad(clear, (4, 0, 0, 4))}
    solver.forward = lambda blurred, shape: answers[shape[0]]
    kernel = unrolled.estimate_kernel(np.zeros((40, 40)), 15, solver, centre=False)
    assert kernel.shape == (15, 15) and likeness(kernel, hook_kernel()) > 0.999


@pytest.mark.parametrize("method", ["default", "iterationwise", "two-phase"])
def test_an_estimated_kernel_is_centred_so_that_the_picture_stays_put(method, pair):
    kernel = unrolled.estimate_kernel(pair.blurred, 21, method)
    assert kernel.shape == (21, 21)
    assert ndimage.center_of_mass(kernel) == pytest.approx((10, 10), abs=0.1)
