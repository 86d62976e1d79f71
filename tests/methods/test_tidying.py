import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tests.helpers import batch
from unrolled.core import State, Tick, pyramid
from unrolled.methods.tidying import Tidying


def tidied(kernel, *settings):
    level = pyramid.full_level(torch.rand(1, 1, 30, 30), kernel.shape)
    state = State.start(level, batch(kernel / kernel.sum()))
    return Tidying(*settings)(state, level, Tick()).kernel[0, 0].numpy()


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
