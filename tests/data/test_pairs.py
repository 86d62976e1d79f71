import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import signal
from skimage import data

from unrolled.data.pairs import Camera, SyntheticPairs
from unrolled.data.photographs import Photographs
from unrolled.data.shake import FAMILIES, shake_kernel, spoil_kernel
from unrolled.paths import CONFIGS
from unrolled.training.data_module import split_photographs


def pairs(window=11, rank=0, camera=None):
    photographs = [torch.from_numpy(data.camera())]
    return SyntheticPairs(photographs, [[window, 48, 2]], camera or Camera(), range(3), 0, rank)


@given(st.integers(0, 10**6), st.sampled_from(list(FAMILIES)), st.integers(5, 41), st.floats(0, 1))
def test_shake_is_a_kernel_even_when_spoilt(seed, family, window, share):
    random = np.random.default_rng(seed)
    kernel = shake_kernel(random, window, share * window, family)
    for candidate in (kernel, spoil_kernel(random, kernel)):
        assert candidate.shape == (window, window) and candidate.min() >= 0
        assert candidate.sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("window", [10, 11])
def test_a_pair_is_the_sharp_picture_convolved_and_rounded_to_8_bits(window):
    made = pairs(window, camera=Camera(noise=(1e-6, 1e-6)))[0]
    blurred, sharp, kernel = (column[0, 0] for column in made[:3])
    expected, start = signal.convolve2d(sharp, kernel, "valid"), (window - 1) // 2
    inside = blurred[start : start + len(expected), start : start + len(expected)]
    np.testing.assert_allclose(inside, expected, atol=0.51 / 255)
    torch.testing.assert_close(blurred * 255, (blurred * 255).round())


def test_pairs_repeat_for_a_seed_and_differ_between_ranks_and_steps():
    assert torch.equal(pairs()[1].blurred, pairs()[1].blurred)
    assert not torch.equal(pairs()[1].kernel, pairs(rank=1)[1].kernel)
    assert not torch.equal(pairs()[1].kernel, pairs()[2].kernel)


def test_no_training_config_draws_the_held_out_family():
    training = [*CONFIGS.glob("experiment/*.yaml"), *CONFIGS.glob("data/*.yaml")]
    assert training and not any("jerks" in path.read_text() for path in training)


def test_validation_photographs_are_never_trained_on(tmp_path):
    for shade in range(12):
        Image.new("L", (20, 20), shade).save(tmp_path / f"{shade}.PNG")
    (tmp_path / "5b.jpg").write_text("not a picture")
    training, validation = (
        {int(p[0, 0]) for p in Photographs(part)} for part in split_photographs(tmp_path, None)
    )
    assert validation and not training & validation and len(training | validation) == 12


def test_of_several_candidates_the_scene_with_edges_is_taken():
    photographs = [torch.from_numpy(data.checkerboard()), torch.full((200, 200), 128).byte()]
    flat = [
        int(
            (
                SyntheticPairs(photographs, [[5, 48, 16]], camera, [0], 0)[0].sharp.std((1, 2, 3))
                < 1e-3
            ).sum()
        )
        for camera in (Camera(), Camera(candidates=12))
    ]
    assert flat[0] > 3 and flat[1] == 0
