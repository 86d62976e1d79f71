"""Kinds of picture that the forward model does not wholly explain, made with SciPy."""

import numpy as np
import pytest
import torch
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

import unrolled
from tests.helpers import hook_kernel, psnr, shake
from unrolled.data.benchmark import inside
from unrolled.data.photographs import Photographs, bundled_photographs
from unrolled.data.shots.shot import take_shot
from unrolled.evaluation.metrics import measure
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.scene.survey import survey

PAIR = shake(data.coffee()[60:266, 200:406] / 255 * 0.9, hook_kernel())
ROWS, COLUMNS = np.mgrid[:192, :192]
RADII = np.hypot(ROWS - 96, COLUMNS - 96)
STREAK = np.pad(np.ones((1, 13)) / 13, ((7, 7), (1, 1)))


def score(image, truth=PAIR.sharp, border=15):
    image, truth = (torch.from_numpy(np.atleast_3d(p)).permute(2, 0, 1) for p in (image, truth))
    return measure(image, [inside(truth, border)], 4)[0].psnr


def stored(picture):
    return ((255 * picture.clip(0, 1)).round() / 255).astype(np.float32)


def page():
    sheet = Image.new("L", (234, 174), 235)
    words = "Pack my box with five dozen liquor jugs, and then the quick brown fox jumps"
    for line in range(6):
        text, font = words[9 * line :][:24], ImageFont.load_default(16)
        ImageDraw.Draw(sheet).text((24, 20 + 23 * line), text, 25, font)
    return np.asarray(sheet) / 255


def screened(picture):
    return (
        picture
        + 0.04 * (np.cos(1.2 * (ROWS + COLUMNS)) + np.cos(1.2 * (ROWS - COLUMNS)))[..., None]
    )


def interlaced(picture):
    moved = ndimage.shift(picture, (0, 3, 0), order=0, mode="nearest")
    return np.where(ROWS[..., None] % 2, moved, picture)


def grainy(picture):
    grain = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=RADII.shape), 0.9)
    return picture + 0.02 * (grain / grain.std())[..., None]


def sharpened(picture):
    return 2 * picture - ndimage.gaussian_filter(picture, (1.2, 1.2, 0))


@pytest.mark.parametrize("flaw", [screened, interlaced, grainy, sharpened])
def test_a_flaw_that_came_after_the_shake_does_not_prevent_its_repair(flaw):
    picture = stored(flaw(PAIR.blurred))
    assert score(unrolled.deblur(picture).image) > max(score(picture), score(PAIR.blurred)) + 2


def test_an_interlaced_frame_is_restored_nearly_as_well_as_a_whole_one():
    whole, combed = (unrolled.deblur(stored(p)) for p in (PAIR.blurred, interlaced(PAIR.blurred)))
    assert score(combed.image) > score(whole.image) - 1


def test_a_smeared_page_becomes_legible():
    pair = shake(page(), STREAK)
    assert score(unrolled.deblur(pair.blurred).image, pair.sharp) > score(*pair[:2]) + 5


def test_a_given_kernel_restores_the_first_and_last_lines_too():
    pair = shake(page(), STREAK)
    restored = unrolled.deconvolve(pair.blurred, pair.kernel)
    for rows in (np.s_[13:34], np.s_[128:149]):
        assert (
            psnr(restored[rows], pair.sharp[rows]) > psnr(pair.blurred[rows], pair.sharp[rows]) + 4
        )


def test_a_round_rim_neither_hides_the_shake_nor_rings():
    picture = stored(PAIR.blurred * (RADII < 90)[..., None])
    restored = unrolled.deblur(picture).image
    assert score(restored, border=42) > score(PAIR.blurred, border=42) + 4
    assert restored[RADII > 92].max() < 0.03


def test_stars_become_points():
    sky, random = np.full((206, 206), 0.05), np.random.default_rng(2)
    sky[tuple(random.integers(12, 194, (2, 50)))] += random.uniform(1, 5, 50)
    pair = shake(ndimage.gaussian_filter(sky, 1), hook_kernel(), noise=0.003)
    assert score(unrolled.deblur(pair.blurred).image, pair.sharp) > score(*pair[:2]) + 7


def test_plain_surroundings_do_not_widen_the_window():
    sky = 0.6 + 0.004 * np.random.default_rng(3).normal(size=(1200, 1600, 3))
    sky[500:692, 700:892] = PAIR.blurred
    assert max(unrolled.estimate_kernel(stored(sky), method="fast", centre=False).shape) < 100


def test_static_is_unchanged():
    static = np.random.default_rng(4).integers(0, 256, (128, 128, 3), np.uint8)
    assert np.array_equal(unrolled.deblur(static).image, static)


def disc(radius):
    fine = np.hypot(*(np.mgrid[:120, :120] - 59.5)) < 8 * radius
    return fine.reshape(15, 8, 15, 8).sum((1, 3)) / fine.sum()


def test_a_missed_focus_is_named_and_mended_about_as_well_as_its_true_disc_would():
    pair = shake(data.astronaut()[30:236, 130:336] / 255 * 0.9, disc(4))
    result, known = unrolled.deblur(pair.blurred), unrolled.deconvolve(pair.blurred, pair.kernel)
    assert result.kind == "focus" and result.trusted
    assert score(result.image, pair.sharp) > score(known, pair.sharp) - 0.3


def test_a_soft_background_behind_a_sharp_subject_stays():
    behind = shake(data.coffee()[60:266, 200:406] / 255, disc(5)).blurred
    subject = data.astronaut()[30:222, 130:322] / 255
    picture = stored(np.where(RADII[..., None] < 62, subject, behind))
    result = unrolled.deblur(picture)
    assert np.array_equal(result.image, picture) and result.kind is None


def test_a_sharp_subject_is_found_among_soft_lamps():
    photographs, shares = Photographs(bundled_photographs()[1], colour=True), []
    for seed in range(10):
        random = np.random.default_rng(seed)
        shot = take_shot(random, photographs, (256, 320), "soft background", subject="lights")
        parts = survey(next(iter(Batch(shot.blurred))), unrolled.load("surveyor")).sharp_parts
        is_sharp = shot.size[0, 0] == 0
        found = torch.zeros(is_sharp.shape) if parts is None else parts.float()
        shares.append([float(found[part].mean()) for part in (is_sharp, ~is_sharp)])
    subject, background = np.mean(shares, axis=0)
    assert subject > 0.7 and background < 0.1
