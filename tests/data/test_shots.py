"""Whole simulated photographs."""

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, special
from skimage import data

from unrolled.data.shots import smears, subjects
from unrolled.data.shots.shot import STORIES, take_shot
from unrolled.ops.kernels import centre_of_mass
from unrolled.physics.lens import discs

PHOTOGRAPHS = [torch.from_numpy(data.astronaut()[:200, 100:300]).permute(2, 0, 1)]


@given(st.integers(0, 999), st.sampled_from(list(STORIES)))
def test_a_shot_repeats_has_eight_bits_and_keeps_what_is_not_to_change(seed, story):
    shot, again = (
        take_shot(np.random.default_rng(seed), PHOTOGRAPHS, (64, 80), story) for _ in "ab"
    )
    assert torch.equal(shot.blurred, again.blurred) and shot.sharp.shape == (1, 3, 64, 80)
    assert (255 * shot.blurred - (255 * shot.blurred).round()).abs().max() < 1e-4
    assert not ((shot.sharp - shot.blurred) * shot.kept).any() and shot.sharp.isfinite().all()
    assert (shot.kept >= (shot.size == 0)).all()
    assert shot.kept.all() or story not in ("sharp", "soft background")


@given(st.integers(0, 999), st.booleans())
def test_the_truth_lies_at_each_places_mean_pose(seed, varies):
    stack = smears.shake(np.random.default_rng(seed), (200, 300), 14, varies).kernels.flatten(0, 1)
    assert centre_of_mass(stack[:, None]).abs().max() < 0.05


@pytest.mark.parametrize(("radius", "blades"), [(4.0, 0), (9.3, 0), (9.3, 7)])
def test_a_disc_has_airys_transfer(radius, blades):
    kernel = discs(torch.tensor(radius), 31, blades=blades)[0, 0].numpy()
    angles = 2 * np.pi * np.arange(1, 30) / 256 * radius
    found = np.abs(np.fft.fft(kernel.sum(0), 256)[1:30])
    np.testing.assert_allclose(found, np.abs(2 * special.j1(angles) / angles), atol=0.02)


@pytest.mark.parametrize("varies", [False, True])
def test_a_shots_blur_is_the_one_that_made_it(varies):
    light, inside = torch.rand(1, 1, 200, 240), (..., slice(12, -12), slice(12, -12))
    smear = smears.shake(np.random.default_rng(3), (200, 240), 14, varies)
    blur = smear.within((200, 240), 12).cropped(20, 30, 1)
    part = light[inside][..., 20:, 30:]
    laid = blur.over(part.shape[2:], part.shape[2:])
    differences = laid.blend(part, laid.transfer) - smear(light)[inside][..., 20:, 30:]
    assert differences[..., 25:-25, 25:-25].abs().max() < 1e-5


def test_a_twist_is_nearly_sharp_at_one_place():
    for seed in range(5):
        sizes = smears.shake(np.random.default_rng(seed), (800, 800), 30, True, "twist").sizes
        assert sizes.min() < 4 and sizes.max() > 15


def test_a_jolt_keeps_much_of_its_light_at_one_place():
    def most_at_one_place(seed, manner):
        kernel = smears.shake(np.random.default_rng(seed), (400, 400), 60, False, manner).kernels
        return float(signal.convolve(kernel[0, 0], np.ones((5, 5))).max())

    jolts, shakes = ([most_at_one_place(seed, m) for seed in range(12)] for m in ("jolt", ""))
    assert min(jolts) > 0.35 > np.median(shakes)


@pytest.mark.parametrize("seed", range(4))
def test_a_repeating_scene_is_like_itself_a_step_along(seed):
    def likeness_further_on(scene):
        slopes = np.diff(scene[0, 1].numpy(), axis=1)
        return max(
            np.corrcoef(np.roll(slopes, (down, step), (0, 1)).ravel(), slopes.ravel())[0, 1]
            for step in range(6, 40)
            for down in range(-6, 7)
        )

    ordinary, repeating = (
        draw(np.random.default_rng(seed), PHOTOGRAPHS, (120, 160))
        for draw in (subjects.photograph, subjects.repeating)
    )
    assert likeness_further_on(repeating) > 0.3 > likeness_further_on(ordinary)
