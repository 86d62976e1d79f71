import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

import unrolled
from unrolled import UnrolledError
from unrolled.core import GST, Adaptive, Constant, Geometric, PerIteration, Schedule, Tick, pyramid
from unrolled.core.numbers import release


@given(st.lists(st.floats(-1e4, 1e4), min_size=5, max_size=5))
def test_a_rising_bounded_schedule_stays_so_whatever_training_does(raw):
    schedule = PerIteration(-1, 5, 0.2, bounds=(-1, 0.2), rising=True)
    schedule.values.raw.copy_(torch.tensor(raw))
    values = [schedule(Tick(0, index)).item() for index in range(7)]
    assert values == sorted(values)
    assert -1 <= values[0] <= values[-1] <= 0.2 + 1e-7


def test_a_geometric_schedule_follows_its_formula_up_to_its_limit():
    schedule = Geometric(2, 3, level_factor=0.5, limits=(0, 100))
    assert schedule(Tick(1, 2)).item() == pytest.approx(9)
    assert schedule(Tick(0, 9)).item() == 100


def test_values_out_of_range_and_unknown_names_are_refused():
    with pytest.raises(UnrolledError, match="between"):
        Constant(-1.0)
    with pytest.raises(UnrolledError, match="no schedule is named 'strat'"):
        release(Geometric(1, 1), ["strat"])


def test_an_adaptive_schedule_follows_each_picture_alike_at_every_level():
    noise = torch.randn(2, 1, 128, 512, generator=torch.Generator().manual_seed(0))
    full = pyramid.full_level(0.5 + noise * torch.tensor([0.002, 0.012]).view(2, 1, 1, 1), (9, 9))
    schedule = Adaptive(2, factor=3, noise_power=2, area_power=1)
    for level in (full, pyramid.reduced_level(full, 2)):
        assert schedule.on(level, Tick(0, 1)).flatten().tolist() == pytest.approx([6, 54], rel=0.05)


def test_a_flat_rising_table_can_learn_to_rise():
    schedule = PerIteration(1.0, 4, rising=True)
    release(schedule, ["values"])
    optimiser, wanted = torch.optim.Adam(schedule.parameters(), 0.02), [0.5, 0.5, 2.0, 3.0]
    for _ in range(400):
        optimiser.zero_grad()
        (schedule.values()[0] / torch.tensor(wanted)).log().square().sum().backward()
        optimiser.step()
    assert schedule.values()[0].tolist() == pytest.approx(wanted, rel=0.05)


@pytest.mark.parametrize(
    "name", ["hyper-laplacian", "tv-l1", "sparse", "quick", "learned", "camera"]
)
@torch.no_grad()
def test_a_deconvolution_follows_an_adaptive_schedules_powers(name):
    blurred, kernel = torch.rand(1, 3, 24, 24) / 4, torch.ones(1, 1, 3, 3) / 9
    module = unrolled.load(name)
    for path, schedule in [(p, s) for p, s in module.named_modules() if isinstance(s, Schedule)]:
        if path.endswith("exponent"):
            continue
        results = []
        for power in (0.0, 1.0):
            module.set_submodule(path, Adaptive(schedule(Tick()).item(), contrast_power=power))
            results.append(module(blurred, kernel))
        assert not torch.equal(*results), path
        module.set_submodule(path, schedule)


def test_a_number_that_cannot_follow_the_picture_refuses_powers():
    with pytest.raises(UnrolledError, match="cannot follow"):
        GST(Adaptive(0.5, noise_power=1))
