"""What a camera, an editor or the scene adds to plain shake."""

import io
from functools import cache

import numpy as np
import pytest
import torch
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

import unrolled
from tests.helpers import hook_kernel, likeness, psnr, shake
from unrolled import Reason, UnrolledError
from unrolled.data.benchmark import inside
from unrolled.data.shake import shake_kernel
from unrolled.data.turning import Turn
from unrolled.evaluation.warped import warp
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.proposers.trail import whole_trail
from unrolled.pipeline.scene.bars import inner_part
from unrolled.pipeline.scene.jpeg_grid import has_jpeg_grid
from unrolled.pipeline.scene.trails import find_trail, is_sure
from unrolled.pipeline.scene.view import View

SCENE = data.astronaut()[20:270, 110:380] / 255 * 0.95
PAIR = shake(SCENE, hook_kernel())
MIDDLE = np.s_[15:-15, 15:-15]


def score(image, truth=PAIR.sharp, part=MIDDLE):
    """At the best half-pixel shift, since a kernel's origin is not known."""
    shifts = [(down / 2, right / 2, 0) for down in range(-2, 3) for right in range(-2, 3)]
    return max(psnr(ndimage.shift(image, shift, order=1)[part], truth[part]) for shift in shifts)


@cache
def clean():
    return unrolled.deblur(PAIR.blurred)


def through_camera(light):
    pair = shake(light, hook_kernel(), noise=0)
    noise = 0.005 * np.random.default_rng(1).normal(size=pair.blurred.shape)
    return (pair.blurred ** (1 / 2.2) + noise).clip(0, 1), pair.sharp ** (1 / 2.2)


def night(power):
    light = 0.3 * SCENE**2.2
    for row, column in ((40, 40), (50, 220), (190, 60), (200, 200), (120, 240)):
        light[row : row + 2, column : column + 2] = power
    return through_camera(light)


def test_the_tone_curve_is_found_and_can_be_overridden():
    blurred, sharp = through_camera(SCENE**2.2)
    found, forced = unrolled.deblur(blurred), unrolled.deblur(blurred, gamma=1)
    assert (clean().gamma, found.gamma, forced.gamma) == (1, 2.2, 1)
    assert score(found.image, sharp) > max(
        score(forced.image, sharp) + 2, score(blurred, sharp) + 6
    )


def test_lamps_become_points_and_the_rest_is_sharpened():
    blurred, sharp = night(60)
    result = unrolled.deblur(blurred)
    assert result.reason is Reason.RESTORED and likeness(result.kernel, hook_kernel()) > 0.85
    assert score(result.image, sharp) > score(blurred, sharp) + 5


def test_a_trail_is_the_kernel():
    drawn = ndimage.uniform_filter(hook_kernel(), 2)  # The lamps are two pixels wide.
    trail = find_trail(next(iter(Batch(night(4)[0]))).read(), (21, 21))
    assert is_sure(trail) and likeness(trail, drawn) > 0.85


def test_of_all_windows_the_one_that_holds_the_whole_trail_is_taken():
    light, path = (
        np.full((300, 300), 0.01),
        shake_kernel(np.random.default_rng(2), 35, 28, "spline"),
    )
    light[50::70, 50::70] = np.linspace(20, 120, 16).reshape(4, 4)
    frame = View(*Batch(shake(light, path, noise=0).blurred.clip(0, 1) ** (1 / 2.2)))
    assert likeness(whole_trail(frame, [21, 35, 55, 91]), path) > 0.8


def test_jpegs_grid_speaks_for_a_tone_curve_wherever_the_picture_is_cut():
    Image.fromarray((255 * PAIR.blurred).astype(np.uint8)).save(
        file := io.BytesIO(), "JPEG", quality=92
    )
    compressed = np.array(Image.open(file))[3:, 5:]
    assert has_jpeg_grid(*Batch(compressed)) and not has_jpeg_grid(*Batch(PAIR.blurred))


def test_white_stays_white():
    scene = SCENE.copy()
    scene[:, 170:] = 1.3
    blurred = shake(scene, hook_kernel()).blurred
    assert unrolled.deblur(blurred).image[:, 185:].min() >= 254 / 255


@pytest.mark.parametrize(("shade", "widths"), [(1, (20, 20)), (0, (40, 0)), (0.5, (0, 13))])
def test_a_frame_is_left_as_it_is_and_changes_nothing_inside(shade, widths):
    margins = [(width, width) for width in (*widths, 0)]
    framed = unrolled.deblur(np.pad(PAIR.blurred, margins, constant_values=shade)).image
    np.testing.assert_allclose(
        framed, np.pad(clean().image, margins, constant_values=shade), atol=1e-6
    )


def test_a_bar_is_found_under_a_caption_and_jpeg_but_a_blown_sky_is_none():
    image = Image.fromarray(
        (255 * np.pad(PAIR.blurred, [(0, 45), (0, 0), (0, 0)])).astype(np.uint8)
    )
    ImageDraw.Draw(image).text((40, 250), "A caption", "white", ImageFont.load_default(18))
    image.save(file := io.BytesIO(), "JPEG", quality=85)
    assert abs(inner_part(*Batch(np.asarray(Image.open(file))))[0].stop - 236) <= 1
    scene = SCENE.copy()
    scene[:60] = 1.05
    assert inner_part(*Batch(shake(scene, hook_kernel()).blurred))[0].start == 0


def test_a_burnt_in_date_stays_as_it_is_and_does_not_hide_the_shake():
    stamp = Image.new("L", PAIR.blurred.shape[1::-1])
    ImageDraw.Draw(stamp).text((140, 200), "'98 7 14", 255, ImageFont.load_default(22))
    ink = np.asarray(stamp)[..., None] / 255
    stamped = PAIR.blurred + ink * ((1, 0.8, 0.2) - PAIR.blurred)
    result, above = unrolled.deblur(stamped), np.s_[15:175, 15:-15]
    assert score(result.image, part=above) > score(clean().image, part=above) - 1
    assert np.abs(result.image - stamped)[ink[..., 0] > 0].max() < 0.02


def test_black_under_transparent_pixels_is_left_out():
    opaque = (np.hypot(*(np.indices((236, 256)) - 120)) < 112)[..., None]
    result, part = (
        unrolled.deblur(np.dstack((PAIR.blurred * opaque, opaque))),
        np.s_[55:185, 55:185],
    )
    assert score(result.image[..., :3], part=part) > score(clean().image, part=part) - 1
    assert not result.image[~opaque[..., 0]].any()
    assert result.reason is Reason.RESTORED


@pytest.mark.parametrize("white", [1023, 4095, 9000])
def test_neither_the_container_nor_the_exposure_matters(white):
    result = unrolled.deblur((PAIR.blurred * white).round().astype(np.uint16))
    assert score(result.image / white) > score(clean().image) - 0.5
    assert white == 9000 or result.image.max() <= white


def test_strength_scales_the_change_and_always_overrules_the_verdict():
    half = unrolled.deblur(PAIR.blurred, strength=0.5).image
    np.testing.assert_allclose(half, (PAIR.blurred + clean().image) / 2, atol=1e-5)
    left, forced = (unrolled.deblur(PAIR.sharp, always=always) for always in (False, True))
    assert (left.reason, left.changed, left.warning) == (Reason.SHARP, False, None)
    assert (forced.reason, forced.changed, forced.trusted) == (Reason.FORCED, True, False)


def test_a_sharp_night_is_untouched():
    assert unrolled.deblur(data.rocket()).reason is Reason.SHARP
    assert not unrolled.deblur(data.hubble_deep_field()[:400, :400]).changed


def test_each_channel_may_have_its_own_kernel():
    kernels = np.stack([np.rot90(hook_kernel(), turns) for turns in range(3)])
    blurred = np.dstack([shake(SCENE[:120, :120, c], kernels[c]).blurred for c in range(3)])
    each, one = (unrolled.deconvolve(blurred, k, "quick") for k in (kernels, kernels[1]))
    assert psnr(each, SCENE[7:113, 7:113]) > psnr(one, SCENE[7:113, 7:113]) + 4


def test_a_turned_camera_gets_a_field_and_a_shifted_one_does_not():
    sharp = torch.from_numpy(data.astronaut()).permute(2, 0, 1)[:, :448] / 255
    turn = Turn.draw(np.random.default_rng(4), (448, 512), 11, "inertial")
    blurred, truth = turn.blur(sharp[None], (448, 512))[0], inside(sharp, 30)
    chosen, single = unrolled.deblur(blurred), unrolled.deblur(blurred, blur="uniform")
    with_field, with_one = (
        psnr(warp(r.image, truth), truth.image.numpy()) for r in (chosen, single)
    )
    assert single.field is None and with_field > with_one + 1
    assert torch.equal(chosen.kernel, chosen.field.centre())
    assert unrolled.deblur(shake(data.astronaut() / 255, hook_kernel()).blurred).field is None


def test_a_sharp_object_on_a_shaken_picture_is_spared():
    pair = shake(data.astronaut() / 255, hook_kernel())
    pasted, box, rest = pair.blurred.copy(), np.s_[230:480, 20:270], np.s_[15:200, 15:-15]
    pasted[box] = data.coffee()[50:300, 150:400] / 255
    result = unrolled.deblur(pasted).image
    assert psnr(result[box], pasted[box]) > 32
    assert score(result, pair.sharp, rest) > score(pasted, pair.sharp, rest) + 5


def test_a_long_shake_in_a_large_picture_is_measured_at_a_smaller_scale():
    kernel = shake_kernel(np.random.default_rng(1), 61, 50, "jerks")
    small = shake(data.camera() / 255, kernel).blurred
    steps = []
    result = unrolled.deblur(
        ndimage.zoom(small, 3.2, order=1), blur="uniform", progress=lambda *step: steps.append(step)
    )
    assert len(result.kernel) > 160 and steps[-1] == ("restoring", 1)
    assert likeness(ndimage.zoom(result.kernel, 1 / 3.2, order=1), kernel) > 0.75


@pytest.mark.parametrize(
    "options",
    [
        {"gamma": 0},
        {"gamma": "2"},
        {"strength": 2},
        {"blur": "all"},
        {"region": (1, 2)},
        {"method": 3},
        {"device": 1.5},
        {"non_blind": "judge"},
    ],
)
def test_a_bad_option_is_an_unrolled_error(options):
    with pytest.raises(UnrolledError):
        unrolled.deblur(PAIR.blurred, **options)
