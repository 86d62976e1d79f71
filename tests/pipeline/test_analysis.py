from collections import Counter
from functools import cache

import numpy as np
import pytest
import torch

import unrolled
from tests.helpers import batch, hook_kernel, likeness, shaken_pair
from tests.pipeline.cases import Case, photograph
from unrolled import Candidate, Reason, UnrolledError
from unrolled.physics.blur import Kernel
from unrolled.pipeline import search
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.render.blending import Blend
from unrolled.pipeline.render.restoration import Attempt
from unrolled.pipeline.scene import jpeg_grid, trails

PIXELS = photograph(Case("chelsea", 128, 14, 13, 2.2, quality=85, other=0.35))[0]


@cache
def analysis():
    return unrolled.analyse(PIXELS)


def test_deblur_is_analyse_and_render():
    ours, whole = analysis().render(0.6), unrolled.deblur(PIXELS, strength=0.6)
    np.testing.assert_array_equal(ours.image, whole.image)
    assert ours.gain == whole.gain == analysis().candidates[0].gain


def test_another_strength_restores_nothing_again_and_spoils_no_earlier_result(monkeypatch):
    full = analysis().render()
    kept = full.image.copy()
    full.image[:] = 0
    monkeypatch.delattr(Blend, "pixels")
    np.testing.assert_array_equal(analysis().render(0).image, PIXELS)
    np.testing.assert_array_equal(analysis().render(1).image, kept)
    np.testing.assert_allclose(analysis().render(0.5).image, PIXELS / 2 + kept / 2, atol=0.51)


def test_any_candidate_can_be_rendered_and_its_blur_used():
    place = [one.source for one in analysis().candidates].index("plain")
    chosen, result = analysis().candidates[place], analysis().render(candidate=place)
    assert (
        place > 0 and result.changed and (result.gain, result.gamma) == (chosen.gain, chosen.gamma)
    )
    np.testing.assert_array_equal(result.kernel, chosen.blur)
    by_blur, by_array = (
        unrolled.deconvolve(PIXELS, blur, "quick") for blur in (chosen.blur, result.kernel)
    )
    np.testing.assert_array_equal(by_blur, by_array)
    assert all(one.source in analysis().explain() for one in analysis().candidates)


@pytest.mark.parametrize("options", [{"candidate": 99}, {"candidate": -1}, {"strength": 2}])
def test_what_cannot_be_rendered_is_refused(options):
    with pytest.raises(UnrolledError):
        analysis().render(**options)


def test_a_flat_picture_has_no_candidates_and_may_change_after_it_is_analysed():
    flat = np.full((40, 40), 90, np.uint8)
    found = unrolled.analyse(flat)
    flat[:] = 0
    assert found.candidates == [] and found.render().reason is Reason.FLAT
    assert (found.render().image == 90).all()


def test_a_batch_has_candidates_for_each_picture():
    pictures = torch.cat((batch(shaken_pair().blurred[:96, :96]), torch.zeros(1, 1, 96, 96)))
    shaken, flat = unrolled.analyse(pictures, "fast", 17).candidates
    assert shaken[0].source == "plain" and flat == []


def test_a_new_proposer_is_judged_and_chosen_like_the_others(monkeypatch, pair):
    def proposer(name, kernel):
        blur = Kernel(batch(kernel).float())
        return lambda scene, _: [Candidate(name, blur, 1.0, scene.tools.solver)]

    wrong, right = proposer("wrong", hook_kernel().T), proposer("right", hook_kernel())
    monkeypatch.setattr(search, "PROPOSERS", [wrong, right])
    found = unrolled.analyse(pair.blurred, kernel_size=15)
    assert [one.source for one in found.candidates] == ["right", "wrong"]
    assert likeness(found.render().kernel, hook_kernel()) > 0.95


def test_no_trail_grid_or_appraisal_is_measured_twice(monkeypatch):
    seen = Counter()

    def count(module, name, key):
        original = getattr(module, name)

        def counted(*given):
            seen[name, key(*given)] += 1
            return original(*given)

        monkeypatch.setattr(module, name, counted)

    count(trails, "find_trail", lambda picture, window: (picture.shape, window))
    count(jpeg_grid, "has_jpeg_grid", lambda frame: frame.shape)
    judge = type(unrolled.load("judge"))
    count(judge, "forward", lambda _, exhibit, *__: float(exhibit.restored.sum()))
    unrolled.analyse(photograph(Case("chelsea", 128, 14, 13, 2.2, 30))[0])
    assert set(seen.values()) == {1} and len({name for name, _ in seen}) == 3


def test_a_tile_that_is_all_left_out_is_not_restored():
    left_out, asked = torch.arange(400).expand(100, 400) >= 150, []
    pixels = torch.full((1, 100, 400), 0.25)
    frame = Frame(pixels, 1, 1, pixels.dtype, pixels.device, left_out)

    def brighten(rows, columns):
        asked.append(columns)
        return Attempt(2 * frame.read(rows, columns), *torch.ones(2, 1, 1, 1, 1))

    brighten.window = (3, 3)
    result = Blend(frame, brighten, side=100).pixels(lambda task, share: None)
    torch.testing.assert_close(result[0], torch.where(left_out, 0.25, 0.5))
    assert len(asked) == 2 and all(columns.start < 150 for columns in asked)
