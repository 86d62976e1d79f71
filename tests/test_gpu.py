"""The whole product on a GPU, held against the CPU or the truth."""

import numpy as np
import pytest
import torch

import unrolled
from tests.helpers import python
from unrolled.data.benchmark import inside
from unrolled.data.photographs import Photographs, bundled_photographs
from unrolled.data.shake import shake_kernel
from unrolled.data.shots import afterwards, subjects
from unrolled.data.shots.shot import STORIES, take_shot
from unrolled.evaluation.metrics import measure
from unrolled.ops.fourier import blur

pytestmark = pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no GPU")
PHOTOGRAPHS = Photographs(bundled_photographs()[1][:1], colour=True)


def score(picture, sharp):
    return measure(picture[0].cpu(), [inside(sharp[0], 15)], 12)[0].psnr


def shaken(seed, lamps=False):
    random, sharp = np.random.default_rng(seed), PHOTOGRAPHS[0][None] / 255
    sharp = subjects.with_points(random, sharp / 2, 60, subjects.POINT) if lamps else sharp
    kernel = torch.from_numpy(shake_kernel(random, 21, 15, "spline"))
    blurred = (blur(sharp, kernel).clamp(0, 1) * 255).round() / 255
    return blurred, sharp[..., 10:-10, 10:-10].clamp(0, 1), kernel


@pytest.mark.parametrize("story", STORIES)
def test_each_kind_of_photograph_does_as_well_as_on_the_cpu(story):
    shot = take_shot(np.random.default_rng(5), PHOTOGRAPHS, (320, 400), story)
    here, there = (unrolled.deblur(shot.blurred.to(device)) for device in ("cpu", "cuda"))
    assert there.image.is_cuda
    assert score(there.image, shot.sharp) > min(40, score(here.image, shot.sharp) - 1)


@pytest.mark.parametrize("case", ["plain", "lamps", "screen", "field", "region"])
def test_a_shake_is_undone(case):
    blurred, sharp, _ = shaken(1, case == "lamps")
    if case == "screen":
        blurred = afterwards.screen(np.random.default_rng(0), blurred).clamp(0, 1)
    wishes = {"field": {"blur": "varying"}, "region": {"region": (100, 50, 300, 300)}}
    result = unrolled.deblur(blurred, device="cuda", **wishes.get(case, {}))
    assert not result.image.is_cuda
    assert score(result.image, sharp) > score(blurred, sharp) + 2


def test_a_given_kernel_restores_what_it_does_on_the_cpu():
    blurred, _, kernel = shaken(2)
    here, there = (unrolled.deconvolve(blurred.to(d), kernel).cpu() for d in ("cpu", "cuda"))
    assert (here - there).square().mean() < 1e-5


def test_frames_are_merged():
    frames, sharps, _ = zip(*map(shaken, range(3)), strict=True)
    merged = unrolled.merge([frame[0].cuda() for frame in frames])
    assert score(merged.image[None], sharps[0]) > max(score(f, sharps[0]) for f in frames) + 4


@pytest.mark.parametrize(
    "experiment",
    ["schedules", "default", "two-phase", "tone", "burst", "camera", "night", "surveyor", "tie"],
)
def test_a_short_training_gives_weights_that_load_on_the_cpu(experiment, tmp_path):
    words = [f"experiment={experiment}", "trainer=gpu", "debug=quick", f"output={tmp_path}"]
    python("train.py", *words)
    values = list(unrolled.load(tmp_path / "weights.pt").parameters())
    assert values and all(v.isfinite().all() and not v.is_cuda for v in values)
