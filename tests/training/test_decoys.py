"""The blurs that are made wrong on purpose, for the judge to learn from."""

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from skimage import data

import unrolled
from tests.helpers import batch, hook_kernel
from unrolled.data.shots import smears
from unrolled.networks.judge import Exhibit, Opinion
from unrolled.ops import kernels
from unrolled.physics.blur import Kernel, stack_of
from unrolled.training.decoys import MISTAKES, mistaken, swollen
from unrolled.training.judge_task import JudgeTask
from unrolled.training.recording import Plan, record
from unrolled.training.records_module import Trial, Trials

HOOK = kernels.pad_window(batch(hook_kernel()).float(), (41, 41))
BLURS = {
    "none": Kernel(torch.ones(1, 1, 1, 1)),
    "one": Kernel(HOOK),
    "field": smears.shake(np.random.default_rng(0), (99, 99), 9, True).within((99, 99), 6),
}


@given(st.integers(0, 9999), st.sampled_from(list(BLURS)), st.sampled_from([15, 41, 101]))
def test_a_decoy_is_a_blur_of_the_same_kind_within_its_window(seed, name, window):
    stack = stack_of(decoy := mistaken(np.random.default_rng(seed), BLURS[name], window, seed % 2))
    assert type(decoy) is type(BLURS[name]) and len(stack) == len(stack_of(BLURS[name]))
    assert stack.min() >= 0 and (kernels.total(stack) - 1).abs().max() < 1e-4
    assert stack.shape[-1] % 2 and stack.shape[-2] % 2 and max(stack.shape[2:]) <= window


@pytest.mark.parametrize("mistake", [*MISTAKES, swollen])
def test_each_mistake_moves_weight(mistake):
    assert (kernels.project(mistake(np.random.default_rng(1), HOOK)) - HOOK).abs().sum() > 0.02


def test_decoys_both_gain_and_harm():
    photographs, gains = [torch.from_numpy(data.astronaut()).permute(2, 0, 1)], []
    for seed in range(4):
        with torch.no_grad():
            found = record(np.random.default_rng(seed), photographs, (96, 96), Plan(0, 4, 1, 0))
        assert [one["source"] for one in found["candidates"]] == ["decoy"] * 4
        gains += [
            one["before"].exp().sum() / one["after"].exp().sum() for one in found["candidates"]
        ]
    assert min(gains) < 0.8 and max(gains) > 1.5


def test_to_erase_a_lamp_is_never_taught_as_a_gain():
    """The squared error falls a hundredfold, but the whole trail is left unexplained."""
    dark, trail = torch.zeros(1, 3, 32, 32), torch.full((1, 3, 32, 32), 0.2)
    errors = torch.tensor([0.01, 0.0001]).log().view(1, 2, 1, 1).expand(1, 2, 4, 4)
    task = JudgeTask(judge := unrolled.load("judge"))

    def taught(misfit):
        exhibit = Exhibit(trail, dark, misfit[:, :1], dark[:, :1])
        trial = Trial(exhibit, torch.ones(1, 1, 1, 1), torch.zeros(1, judge.clues), errors)
        return Opinion.knowing(task.opinions(trial)[1].errors).gain

    assert taught(dark) == pytest.approx(20, abs=0.01) and taught(trail) < 0


def test_what_is_kept_costs_nothing_until_the_judge_changes_its_mind():
    sharp = batch(data.camera()[100:164, 200:264] / 255).float().expand(1, 3, -1, -1)
    exhibit = Exhibit((sharp + sharp.roll(3, 3)) / 2, sharp, *torch.zeros(2, 1, 1, 64, 64))
    task = JudgeTask(judge := unrolled.load("judge"))
    task.remember(judge)
    clues, errors = torch.zeros(1, judge.clues), torch.full((1, 2, 8, 8), -6.0)
    trial = Trial(exhibit, torch.full((1, 1, 1, 1), 0.2), clues, errors)

    @torch.no_grad()
    def cost():
        without, held = (next(task.losses(Trials([trial], 1, kept), 0)) for kept in ([], [trial]))
        return float(held - without)

    assert cost() == pytest.approx(0, abs=1e-5)
    judge.network.leave.bias.data[1] += 0.3
    assert cost() > 1
