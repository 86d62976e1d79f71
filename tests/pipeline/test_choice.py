"""The ranking and the verdict, on candidates whose figures are made up."""

from dataclasses import replace

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from tests.helpers import batch, hook_kernel
from unrolled import Candidate, KernelField, Reason
from unrolled.physics.blur import Kernel
from unrolled.pipeline.candidate import MARKED_TRAIL, Hearing, Source
from unrolled.pipeline.choice import kind_of, reason_for, second_blur
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.wishes import Wishes

HOOK = batch(hook_kernel())
POINT = torch.nn.functional.pad(torch.ones(1, 1, 1, 1), (7,) * 4)
DISC = batch(ndimage.gaussian_filter(POINT[0, 0].numpy(), 2))
CUT = HOOK[..., 3:-3, 3:-3] / HOOK[..., 3:-3, 3:-3].sum()


def found(gain, source="plain", kernel=HOOK, parts=()):
    hearing = Hearing(1, [(0, 0, 9, 9)] * len(parts), list(parts), torch.zeros(1), 0, 0)
    return Candidate(source, Kernel(kernel), 1.0, None, gain, hearing=hearing)


@given(st.lists(st.tuples(st.floats(-9, 9), st.sampled_from(Source)), min_size=1, max_size=8))
def test_the_judges_figure_alone_ranks_them(figures):
    standing = Standing(Wishes(), [found(*figure) for figure in figures])
    assert [one.gain for one in standing.ranked] == sorted(
        (gain for gain, _ in figures), reverse=True
    )


def test_what_the_user_asks_for_comes_first():
    plain, marked = found(5), found(1, MARKED_TRAIL)
    tried = [plain, marked, field := Candidate("field", KernelField(HOOK, (99, 99)), 1.0, None, 2)]
    assert Standing(Wishes(trail=(0, 0, 20, 20)), tried).leader is marked
    assert Standing(Wishes(blur="varying"), tried).ranked == [field, plain, marked]


@pytest.mark.parametrize(
    ("gain", "kernel", "sharp_share", "reason"),
    [
        (3, HOOK, 0, Reason.RESTORED),
        (6, HOOK, 0.5, Reason.RESTORED),
        (3, POINT, 0, Reason.RESTORED),
        (1, HOOK, 0, Reason.UNSURE),
        (3, CUT, 0, Reason.CUT_OFF),
        (0.1, HOOK, 0, Reason.BEYOND_HELP),
        (1, HOOK, 0.7, Reason.SHARP),
        (0.1, POINT, 0, Reason.SOFT),
    ],
)
def test_the_gain_gives_the_verdict_and_the_rest_its_words(gain, kernel, sharp_share, reason):
    assert reason_for(found(gain, kernel=kernel), "shake", sharp_share) is reason


def test_a_disc_is_a_missed_focus_whoever_found_it():
    cases = ((found(1, kernel=DISC), 0.9), (found(1, kernel=DISC), 0.1), (found(1), 0.9))
    assert [kind_of(*case) for case in cases] == ["focus", "shake", "shake"]
    assert kind_of(found(1, Source.LENS).varied(Source.REFINED), 0.3) == "focus"


def test_a_second_blur_must_serve_a_part_that_the_first_fails():
    leader, better, other = (
        found(*a, parts=p) for *a, p in ((4, (5, 0)), (3, (8, 0.5)), (1, (0, 4)))
    )
    assert second_blur(Standing(Wishes(), [leader, better])) is None
    assert second_blur(Standing(Wishes(), [leader, better, other])) is other
    assert second_blur(Standing(Wishes(blur="uniform"), [leader, other])) is None


@pytest.mark.parametrize(("where_sharp", "spares"), [(0, True), (2, False)])
def test_the_sharp_parts_stand_unless_restoring_them_gains_much(where_sharp, spares):
    first = found(4)
    hearing = first.hearing._replace(gain_where_sharp=where_sharp)
    second = replace(first, spares=False, gain=4.5 if spares else 3.5, hearing=hearing)
    assert Standing(Wishes(), [first, second]).leader.spares == spares
