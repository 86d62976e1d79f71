import shlex

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import ndimage

import unrolled
from tests.helpers import hook_kernel, likeness, psnr, shake
from tests.pipeline.cases import Case, photograph
from unrolled import Reason, UnrolledError
from unrolled.cli import preview
from unrolled.cli.main import _parser, main
from unrolled.preview.advice import advice
from unrolled.preview.session import Session, Source
from unrolled.preview.settings import Settings

BOXES = st.none() | st.tuples(*[st.integers(0, 999)] * 4)


@given(
    st.text(min_size=1).filter(lambda name: "/" not in name),
    st.builds(
        Settings,
        gamma=st.sampled_from([None, 1, 2.2]),
        kernel_size=st.none() | st.integers(1, 99),
        always=st.booleans(),
        region=BOXES,
        trail=BOXES,
        candidate=st.integers(0, 9),
        strength=st.floats(0, 1),
    ),
)
def test_the_printed_command_says_what_the_controls_do(name, settings):
    given = vars(_parser().parse_args(shlex.split(settings.command(name))[1:]))
    assert [str(path) for path in given["photos"]] == [name]
    assert {key: given[key] for key in vars(settings)} == vars(settings)


def test_every_verdict_has_advice():
    assert len({advice(reason) for reason in Reason}) == len(Reason)


def test_without_gradio_one_line_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setattr(preview, "find_spec", lambda name: None)
    assert main(["preview"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "[preview]" in line


def test_a_glimpse_is_that_part_of_the_result():
    pixels = np.pad(photograph(Case("camera", 224, 12))[0], 20)
    analysis = unrolled.analyse(pixels, "fast", 19, always=True)
    left, top, width, height = (study := analysis.studies[0]).best_region(96)
    part = analysis.render().image[top : top + height, left : left + width]
    assert psnr(study.glimpse(0, 96)[0].numpy() / 255, part / 255) > 40 and width == 96


def test_a_marked_trail_is_the_kernel_and_an_empty_box_is_refused():
    light = 0.05 * ndimage.gaussian_filter(np.random.default_rng(0).random((150, 150)), 2)
    light[60, 80] = 12
    blurred = torch.from_numpy(shake(light, hook_kernel(), 0.001).blurred ** (1 / 2.2))
    best = unrolled.analyse(blurred, kernel_size=9, trail=(60, 40, 26, 26)).candidates[0]
    assert best.source == "marked trail" and likeness(best.blur, hook_kernel()) > 0.9
    with pytest.raises(UnrolledError, match="no light trail"):
        unrolled.deblur(blurred, "fast", 9, trail=(5, 100, 20, 20))


@pytest.mark.parametrize("width, is_full_size", [(300, False), (1500, True), (1500, False)])
def test_only_a_reduced_view_differs_from_the_pixels(width, is_full_size, tmp_path):
    pixels = np.random.default_rng(0).integers(100, 130, (90, width, 3), np.uint8)
    Image.fromarray(pixels).save(path := tmp_path / "a.png")
    (session := Session([Source("a.png", path)])).open([0])
    session.spot, found = (0, 0), session.analyse(Settings(method="fast", kernel_size=9))
    before, _ = session.compared(found, found.analysis.render(), is_full_size, tmp_path)
    shown = np.asarray(Image.open(before))
    if width == 1500 and not is_full_size:
        assert psnr(shown / 255, np.asarray(session.before) / 255) > 40
    else:
        np.testing.assert_array_equal(shown, pixels[:, :800])
