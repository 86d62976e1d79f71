"""Gains from the candidates' common view of the input, against plain vectors."""

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from unrolled.pipeline.candidate import Candidate, Energies, Hearing
from unrolled.pipeline.consensus import gain_given
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.wishes import Wishes


def energies(error, change):
    return Energies(error @ error, (error - change) @ (error - change), change @ change)


@settings(max_examples=50, derandomize=True)
@given(st.integers(0, 1000), st.floats(0.1, 10), st.floats(-1, 1.5))
def test_the_gain_is_that_of_the_same_change_to_a_longer_or_shorter_error(seed, scale, aim):
    error, noise = np.random.default_rng(seed).normal(size=(2, 50))
    change = aim * error + 0.5 * noise
    true = energies(scale * error, change)
    found = gain_given(energies(error, change), true.before)
    assert found == pytest.approx(10 * np.log10(true.before / true.after))


def heard(source, said, places=((0, 0, 9, 9),)):
    hearing = Hearing(1, list(places), [], torch.zeros(1), 0, 0, energies=said)
    return Candidate(source, None, 1.0, None, hearing=hearing)


def test_a_drastic_restoration_cannot_win_by_making_the_input_seem_worse():
    standing, drastic = Standing(Wishes()), Energies(before=50, after=10, change=50)
    standing.add(heard("drastic", drastic))
    assert standing.leader.gain == pytest.approx(10 * np.log10(5))
    standing.add(heard("on other parts", Energies(40, 36, 4), places=[(5, 5, 9, 9)]))
    for source, after in (("good", 1), ("fair", 1.5)):
        standing.add(heard(source, Energies(before=2, after=after, change=1)))
    gains = {one.source: one.gain for one in standing.ranked}
    assert list(gains) == ["good", "fair", "on other parts", "drastic"] and gains["drastic"] < 0
    assert gains["on other parts"] == pytest.approx(10 * np.log10(40 / 36))
