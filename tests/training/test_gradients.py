"""The gradient through a whole solve."""

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from torch import nn

import unrolled
from tests.helpers import batch
from unrolled.core import Constant, Solver
from unrolled.data.pairs import Pairs
from unrolled.ops.gates import smooth_thresholds, step_gate
from unrolled.ops.shrinkage import gst, gst_threshold, hard
from unrolled.paths import CONFIGS
from unrolled.store.building import build, read_config
from unrolled.training import gradient_check, grid_check, whole_solve
from unrolled.training.losses import ErrorRatioLoss
from unrolled.training.regimes import Regime

SMOOTH = Regime("backprop", 0, None, threshold_width=0.2, coarse_weight=0.75)


def short(name):
    solver = build(read_config(CONFIGS / "method" / f"{name}.yaml")).double()
    solver.iterations, solver.levels = (2,), 2
    return solver


@pytest.fixture
def pairs(pair):
    crops = [
        torch.cat([batch(image[at : at + 48, 60:108]) for at in (20, 70)]).double()
        for image in pair[:2]
    ]
    return Pairs(*crops, *[batch(pair.kernel).double().expand(2, -1, -1, -1)] * 2)


@given(st.floats(-1, 0.9), st.floats(0.01, 2), st.floats(-8, 8))
def test_a_narrow_smooth_threshold_is_the_exact_one(exponent, weight, value):
    exponent, weight, value = torch.tensor([exponent, weight, value], dtype=torch.float64)
    for shrink, threshold in (
        (lambda: gst(value, weight, exponent), gst_threshold(weight, exponent)),
        (lambda: hard(value, weight), (2 * weight).sqrt()),
    ):
        with smooth_thresholds(1e-4):
            smooth = shrink()
        assert abs(value.abs() / threshold - 1) < 0.01 or abs(smooth - shrink()) < 1e-5


def test_backprop_sees_edges_cross_a_later_threshold():
    """Over many values, the slope of the exact mean, which is mostly that of the jumps."""
    values, weight = torch.randn(400_000).abs(), torch.tensor(0.5)
    gain = torch.tensor(1.0, requires_grad=True)
    with smooth_thresholds():
        hard(gain * values, weight).mean().backward()
    exact = (hard(1.05 * values, weight) - hard(0.95 * values, weight)).mean() / 0.1
    assert gain.grad == pytest.approx(float(exact), rel=0.08)
    assert exact > 1.8 * hard(values, weight).mean()


@pytest.mark.parametrize("name", ["iterationwise", "fused-l0-l1-learned", "l1-l2-learned"])
def test_each_pictures_gradient_is_that_of_its_smooth_loss(name, pairs, monkeypatch):
    solver, loss = short(name), ErrorRatioLoss().double()
    monkeypatch.setattr(gradient_check, "_STEP", 1e-6)
    with smooth_thresholds(SMOOTH.threshold_width):
        true = gradient_check.central_differences(solver, pairs, loss, SMOOTH)
    found = gradient_check.backprop_slopes(solver, pairs, loss, SMOOTH)
    assert (found - true).norm() < 0.02 * true.norm()


def test_a_chaotic_solve_cannot_drown_what_its_last_stage_teaches(pairs):
    class Chaotic(nn.Module):
        def __init__(self):
            super().__init__()
            self.gain = Constant(1.0)

        def forward(self, state, level, at):
            held = state.kernel.detach()
            return state.replace(kernel=(held - 9 * (state.kernel - held)) * self.gain(at))

    def slope(sensitivity):
        solver = Solver(Chaotic(), [8], levels=1, learn=["*"]).double()
        regime = Regime("backprop", 0, None, sensitivity=sensitivity)
        next(
            whole_solve.whole(solver, pairs, lambda s, *_: s.kernel.amax((1, 2, 3)), regime)
        ).backward()
        return float(solver.stage.gain.value.raw.grad)

    assert abs(slope(0)) > 1e6 and abs(slope(2)) < 2 * 8


def test_the_benchmark_finds_backprop_near_the_exact_solvers_differences(capsys):
    small = ["--pairs", "8", "--side", "64", "--window", "9", "data.scenes=4"]
    gradient_check.main([*small, "method.iterations=[3]"])
    assert float(capsys.readouterr().out.split("Cosine ")[1][:4]) > 0.8


def test_the_benchmark_covers_a_threshold_that_is_learned_at_the_finest_level_alone():
    names = [n for n in gradient_check.scales_of(short("two-phase-learned")) if "_factor." in n]
    assert [name.removeprefix("stage.image_step.") for name in names] == [
        "usefulness_factor.start",
        "strength_factor.correction",
    ]


def test_the_grid_lies_round_the_learned_pair(capsys):
    grid_check.main(["iterationwise-constant", "debug=quick", "--steps", "0", "1"])
    rows = [line.split("|")[1:-1] for line in capsys.readouterr().out.splitlines()[2:] if line]
    step = unrolled.load("iterationwise-constant").stage.image_step
    learned = [schedule.values().item() for schedule in (step.shrink.exponent, step.weight)]
    assert [float(cell) for cell in rows[0][:2]] == pytest.approx(learned, abs=0.006)
    assert len({row[2] for row in rows}) == 4


def test_nothing_leaks_through_a_smooth_threshold_that_is_far_above_it():
    with smooth_thresholds(0.1):
        gates = step_gate(torch.tensor([0.0, 0.7, 1.0, 1.4]), torch.ones(()))
    assert gates.tolist() == pytest.approx([0, 0, 0.5, 1], abs=1e-7)
