import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tests.helpers import batch
from unrolled.core import Geometric, Solver, Stage, State, Tick, pyramid
from unrolled.core.usage import used_values
from unrolled.methods.tidying import Softening, Tidying


def tidied(kernel, *settings, step=Tidying):
    level = pyramid.full_level(torch.rand(1, 1, 30, 30), kernel.shape)
    state = State.start(level, batch(kernel / kernel.sum()))
    return step(*settings)(state, level, Tick()).kernel[0, 0].numpy()


@given(st.integers(1, 9), st.integers(1, 9), st.floats(0, 1), st.floats(0, 1), st.floats(0, 0.5))
def test_it_is_its_formula(rows, columns, smoothing, sharpening, isolation):
    def smooth(values):
        return ndimage.convolve(values, np.outer([1, 2, 1], [1, 2, 1]) / 16, mode="constant")

    kernel = np.random.default_rng(0).random((rows, columns)) + 0.1
    mixed = (kernel + (smoothing - sharpening) * (smooth(kernel) - kernel)).clip(0)
    near = smooth(smooth(mixed))
    wanted = mixed / (1 + (isolation * near.max() / near) ** 2)
    found = tidied(kernel, smoothing, sharpening, isolation)
    np.testing.assert_allclose(found, wanted / wanted.sum(), atol=1e-5)


def test_a_faint_path_outlasts_a_speck_as_bright():
    kernel = np.zeros((15, 15))
    kernel[7, 2:13], kernel[6:9, 1:4], kernel[1, 12] = 0.1, 1.0, 0.1
    found = tidied(kernel, 0.0, 0.0, 0.05)
    assert found[7, 9] > 2 * found[1, 12]
    assert found.sum() == pytest.approx(1)


@given(st.integers(1, 9), st.integers(1, 9), st.floats(0.2, 2))
def test_softening_is_scipys_gaussian_blur(rows, columns, width):
    kernel = np.random.default_rng(0).random((rows, columns)) ** 4
    wanted = ndimage.gaussian_filter(kernel, width, mode="constant", radius=9)
    found = tidied(kernel, width, step=Softening)
    np.testing.assert_allclose(found, wanted / wanted.sum(), atol=1e-5)


def test_an_opening_runs_once_in_a_level_and_so_has_no_use_for_a_factor():
    plain, ticks = Tidying(Geometric(0.1), 0.0, 0.0), []
    opening = Softening(Geometric(0.5, factor=2.0))
    opening.register_forward_hook(lambda _, given, __: ticks.append(given[2]))
    solver = Solver(Stage(plain, plain, opening=opening), [3], levels=2)
    solver(torch.rand(1, 1, 30, 30), 7)
    assert ticks == [Tick(1, 0), Tick(0, 0)]
    assert [name for name in used_values(solver) if name.endswith(".factor")] == [
        "stage.image_step.smoothing.factor"
    ]
