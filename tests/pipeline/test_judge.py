"""What the shipped judge expects of blurs whose worth is known."""

import numpy as np
import pytest
import torch
from scipy import ndimage, signal
from skimage import data

from tests.helpers import batch, hook_kernel
from unrolled.models import toolkit_for
from unrolled.physics.blur import Kernel
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.wishes import Wishes


def expected_gain(picture, kernel):
    pictures = Batch((255 * picture.clip(0, 1)).round().astype(np.uint8))
    scene = Scene(next(iter(pictures)), toolkit_for(pictures, "default", None), Wishes(3))
    blur = Kernel(batch(kernel).float())
    candidate = Candidate(Source.PLAIN, blur, 1.0, scene.tools.solver, spares=False)
    with torch.no_grad():
        return Jury(scene).judged(candidate, Standing(scene.wishes)).gain


def specked(seed):
    """A quarter of its weight is in far specks, as a solver may find in a wide window."""
    kernel = np.zeros((101, 101))
    kernel[tuple(np.random.default_rng(seed).integers(4, 97, (2, 5)))] = 0.05
    kernel[50, 50] = 0.75
    return ndimage.gaussian_filter(kernel, 0.6)


@pytest.mark.parametrize("name", ["astronaut", "coffee", "chelsea", "rocket"])
def test_the_contrast_that_far_specks_add_to_a_sharp_picture_is_no_gain(name):
    assert expected_gain(getattr(data, name)() / 255, specked(len(name))) < MARGINS.least


@pytest.mark.parametrize("name", ["astronaut", "coffee"])
def test_undoing_such_specks_is_a_gain_where_they_left_ghosts(name):
    kernel = specked(len(name))
    blurred = signal.fftconvolve(getattr(data, name)() / 255, kernel[..., None], "valid")
    assert expected_gain(blurred, kernel) > MARGINS.least


@pytest.mark.parametrize("seed", [0, 1])
def test_a_kernel_that_erases_the_lamps_loses_to_the_true_one(seed):
    points, kernel = np.zeros((270, 270)), hook_kernel()
    points[tuple(np.random.default_rng(seed).integers(8, 262, (2, 400)))] = 60
    light = (
        0.3 * data.coffee()[:270, 150:420] / 255 + ndimage.gaussian_filter(points, 1.3)[..., None]
    )
    blurred = signal.fftconvolve(light, kernel[..., None], "valid")
    swollen = ndimage.gaussian_filter(np.pad(kernel, 6), 2)
    swollen = swollen.clip(max=0.3 * swollen.max())
    assert expected_gain(blurred, kernel) > expected_gain(blurred, swollen / swollen.sum()) + 1


@pytest.mark.parametrize("period", [34, 46])
def test_a_row_of_like_windows_is_not_one_window_and_its_ghosts(period):
    window = data.coffee()[60:330, 300 : 300 + period] / 255
    facade = 0.5 * np.tile(window, (1, 400 // period, 1))
    blurred = signal.fftconvolve(facade, hook_kernel()[..., None], "valid")
    true = np.pad(hook_kernel(), period)
    ghosted = 0.6 * true + 0.4 * np.roll(true, period, axis=1)
    assert expected_gain(blurred, true) > expected_gain(blurred, ghosted) + 1
