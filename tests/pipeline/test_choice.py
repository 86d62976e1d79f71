"""The ranking and the verdict, on candidates whose figures are made up."""

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tests.helpers import batch, hook_kernel
from unrolled import Candidate, KernelField, Reason
from unrolled.physics.blur import Kernel
from unrolled.pipeline.choice import credit, reason_for
from unrolled.pipeline.ranking import rank

HOOK = batch(hook_kernel())
POINT = torch.nn.functional.pad(torch.ones(1, 1, 1, 1), (7,) * 4)
DISC = batch(ndimage.gaussian_filter(POINT[0, 0].numpy(), 2))
CUT = HOOK[..., 3:-3, 3:-3] / HOOK[..., 3:-3, 3:-3].sum()


def found(source, gain, gamma=2.2, path=HOOK, **evidence):
    blur = KernelField(path, (64, 64)) if source == "field" else Kernel(path)
    return Candidate(source, blur, gamma, None, gain, path=path, **evidence)


@pytest.mark.parametrize(
    ("gamma", "is_confirmed", "rival", "evidence", "needed"),
    [
        (2.2, False, "anything new", {}, 0.1),
        (1, False, "night", {}, 0.5),
        (2.2, False, "refined in light", {}, -0.5),
        (2.2, False, "long trail", {}, -4),
        (2.2, True, "long trail", {}, -1),
        (2.2, False, "field", {"roll": 1}, -0.1),
        (2.2, False, "field", {"roll": 3}, -1.15),
        (2.2, True, "field", {"roll": 1.5}, 0),
    ],
)
def test_a_rival_wins_only_past_its_margin(gamma, is_confirmed, rival, evidence, needed):
    before = [found("plain", 3, gamma), found("night", -9, gamma, agreement=0.9 * is_confirmed)]
    for lead, winner in ((needed + 0.01, rival), (needed - 0.01, "plain")):
        assert rank([*before, found(rival, 3 + lead, **evidence)]).leader.source == winner


def test_some_rivals_win_or_lose_whatever_their_gain():
    first, confirming = found("plain", 1), found("night", 0, agreement=0.9)
    assert rank([first, found("field", -9, roll=4)]).leader.source == "field"
    assert rank([first, found("field", -9)], wants_field=True).leader.source == "field"
    assert rank([first, confirming, found("field", 9, roll=0.8)]).leader is first
    assert rank([first, found("stray trail", 9)]).leader is first
    assert rank([first, found("long trail", -2.1)]).leader is first


def test_a_trail_that_lost_casts_doubt_unless_the_winner_is_beyond_it():
    first, stray = found("plain", 2), found("stray trail", 0)
    assert rank([first, stray]).misses_trail
    assert not rank([found("plain", 3.1), stray]).misses_trail
    assert not rank([first, found("night", 0, agreement=0.9), stray]).misses_trail
    assert not rank([first, stray, found("field", 5, roll=1)]).misses_trail


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=6))
def test_all_are_ranked_and_none_that_lost_is_far_ahead(gains):
    tried = [found("plain", gains[0]), *(found("other", gain) for gain in gains[1:])]
    winner, *others = rank(tried).ranked
    assert {winner, *others} == set(tried) and winner.gain >= max(gains) - 0.1 - 1e-9
    assert [one.gain for one in others] == sorted((one.gain for one in others), reverse=True)


def test_evidence_raises_what_is_believed_and_never_the_judges_figure():
    weak, trail = found("plain", -3), found("long trail", -1.5)
    field = found("field", -1, parent=weak)
    assert [credit(weak, False), credit(weak, True), credit(trail, False)] == [-3, 1, 0]
    assert [credit(field, False), credit(field, True), weak.gain] == [-2, 2, -3]


@pytest.mark.parametrize(
    ("path", "gain", "sharp_share", "misses_trail", "reason"),
    [
        (HOOK, 0.6, 0, False, Reason.RESTORED),
        (HOOK, 0.4, 0, False, Reason.UNSURE),
        (HOOK, 3, 0, True, Reason.UNSURE),
        (HOOK, -1.1, 0, False, Reason.BEYOND_HELP),
        (HOOK, 3, 0.9, False, Reason.SHARP),
        (HOOK, 3, 0.5, False, Reason.RESTORED),
        (HOOK, 0.4, 0.5, False, Reason.SHARP),
        (HOOK, 0.4, 0.5, True, Reason.BEYOND_HELP),
        (CUT, 3, 0, False, Reason.CUT_OFF),
        (DISC, 3, 0, False, Reason.RESTORED),
        (DISC, 3, 0.2, False, Reason.SOFT),
        (DISC, 3, 0.5, False, Reason.SHARP),
        (POINT, 1.4, 0, False, Reason.SOFT),
        (POINT, 1.6, 0, False, Reason.RESTORED),
        (POINT, 1.6, 0.2, False, Reason.SHARP),
    ],
)
def test_the_verdict(path, gain, sharp_share, misses_trail, reason):
    assert reason_for(found("plain", gain, path=path), gain, sharp_share, misses_trail) is reason
