"""The parts of the way through ``deblur`` that no pinned case depends on."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy import interpolate, ndimage
from skimage import data

import unrolled
from tests.helpers import batch, hook_kernel, likeness, psnr, shake, shaken_pair
from tests.pipeline.cases import Case, photograph
from unrolled import Candidate
from unrolled.core.field_solver import FieldSolver, Sight
from unrolled.models import toolkit_for
from unrolled.networks.judge import Exhibit
from unrolled.ops.images import guided
from unrolled.ops.kernels import pad_window
from unrolled.physics.blur import Kernel
from unrolled.physics.camera_path import CameraPath
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.choice import choose
from unrolled.pipeline.exhibits import Bench
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.kernel_shapes import cleared
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.proposers import field
from unrolled.pipeline.proposers.streak import find_streak, streak_kernel
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.render.restoration import Restoration
from unrolled.pipeline.scene.patterns import without_patterns
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.wishes import Wishes

BLURRED, HOOK = shaken_pair().blurred, batch(hook_kernel()).float()
LONG = pad_window(HOOK, (75, 75))


@pytest.fixture(autouse=True)
def no_gradients():
    with torch.no_grad():
        yield


def scene_of(picture=BLURRED, non_blind=None, **wishes):
    pictures = Batch(picture)
    tools = toolkit_for(pictures, "default", non_blind)
    return Scene(*pictures, tools, Wishes(**{"kernel_size": 15} | wishes))


def found(scene, kernel=HOOK, gamma=2.2, gain=4.0):
    return Candidate("plain", Kernel(kernel), gamma, scene.tools.solver, gain)


@pytest.mark.parametrize(
    ("setting", "holds_back"),
    [({}, True), ({"always": True}, False), ({"non_blind": "quick"}, False)],
)
def test_the_judge_holds_back_only_the_deconvolution_that_it_knows(setting, holds_back):
    scene = scene_of(**setting)
    assert choose(scene, Standing(scene.wishes, [found(scene)]))[0].holds_back == holds_back


def test_a_window_grows_until_it_holds_the_kernel():
    solver, asked = unrolled.load("l1-l2"), []

    def line(blurred, shape):
        asked.append(shape[0])
        length = 5 if len(asked) == 1 else 31  # The first call finds the window.
        return pad_window(torch.ones(1, 1, 1, length), shape) / min(length, shape[1])

    solver.forward = line
    assert len(unrolled.estimate_kernel(BLURRED, None, solver, centre=False)) == 47
    assert asked[1:] == [21, 31, 47]


def test_a_large_window_loses_its_haze():
    assert cleared(0.8 * LONG + 0.2 / 75**2)[..., :20, :].sum() == 0


@pytest.mark.parametrize(
    ("quality", "odds", "is_curved"), [(0, -0.5, False), (80, -0.5, True), (0, 0.5, True)]
)
def test_jpegs_grid_tips_the_tone_curve(quality, odds, is_curved, monkeypatch):
    monkeypatch.setattr(Bench, "tone", lambda *_: odds)
    scene = scene_of(photograph(Case("coffee", 160, 12, quality=quality))[0])
    assert (Jury(scene).tone(found(scene, gamma=None)) > 0) == is_curved


@pytest.mark.parametrize(("roll", "starts"), [(0.5, 1), (2, 1), (4, 2)])
def test_a_field_stops_for_no_roll_and_starts_afresh_for_a_strong_one(roll, starts, monkeypatch):
    drivers, poses = [], torch.tensor([[0, 0, -roll], [0, 0, roll]], dtype=torch.float32)

    def iterate(solver, *_):
        drivers.append(solver.solver)
        yield Sight(*[None] * 4, (1, 1))

    monkeypatch.setattr(FieldSolver, "iterate", iterate)
    path = CameraPath(poses, torch.ones(2) / 2, torch.ones(()), torch.zeros(()))
    monkeypatch.setattr(FieldSolver, "path", lambda *_: path)
    scene = scene_of(np.tile(BLURRED, (2, 2)))
    leader = replace(found(scene), solver=scene.tools.night)
    proposed = list(field.propose(scene, Standing(scene.wishes, [leader])))
    assert [one.roll for one in proposed] == [roll] * (roll > 0.6)
    assert drivers == [scene.tools.solver] * starts  # With no JPEG grid, `night` is doubted.


def test_a_long_smooth_kernel_is_undone_on_a_smaller_picture():
    scene = scene_of(np.tile(BLURRED, (2, 2)))
    smooth = batch(ndimage.zoom(np.pad(hook_kernel(), 1) + 1e-4, 9, order=1)).float()
    factors = [
        Restoration(scene.framed, found(scene, k / k.sum()), scene.tools).factor
        for k in (HOOK, smooth)
    ]
    assert factors[0] == 1 < factors[1]


@pytest.mark.parametrize(("length", "angle"), [(15, 0), (24, 35), (11, 100)])
def test_a_streak_is_read_from_the_cepstrum_and_a_sharp_picture_has_none(length, angle):
    line = np.pad(np.ones((1, length)), [(20, 20), (20 - length // 2, 21 + length // 2 - length)])
    line, scene = (
        ndimage.rotate(line, angle, reshape=False, order=1),
        data.camera()[:300, 100:400] / 255,
    )
    streak = find_streak(batch(shake(scene, line / line.sum()).blurred), 40)
    assert (
        float(streak.norm()) == pytest.approx(length, abs=1)
        and likeness(streak_kernel(streak), line) > 0.9
    )
    assert find_streak(batch(scene), 40) is None


def test_a_screen_is_sifted_out_and_one_fence_is_not():
    rows, columns = np.indices(BLURRED.shape)
    screen = 0.03 * (np.cos(1.1 * rows + 0.4 * columns) + np.cos(1.1 * columns - 0.4 * rows))
    screened, fenced = (View(*Batch(BLURRED + screen * where)) for where in (1, rows < 40))
    cleaned = without_patterns(screened).frame.pixels[0, 16:-16, 16:-16]
    assert psnr(cleaned, BLURRED[16:-16, 16:-16]) > 42 and without_patterns(fenced) is fenced


@pytest.mark.parametrize(
    ("shift", "other"), [((0, 4), (0, 4)), ((2.5, -3), (2.5, -3)), ((0, 3), (0, -7))]
)
def test_interlaced_rows_are_put_back_even_where_a_part_moved_by_itself(shift, other):
    taken, moves = BLURRED[:191], (shift, other)
    later, part = (ndimage.shift(taken, move, mode="nearest") for move in moves)
    later[:60] = part[:60]
    combed = np.where(np.arange(191)[:, None] % 2, later, taken)
    cleaned = without_patterns(View(*Batch(combed))).frame.pixels[0]
    from_even_rows = interpolate.CubicSpline(range(0, 191, 2), taken[::2])(range(191))
    ours, theirs = (psnr(p[8:-8, 8:-8], taken[8:-8, 8:-8]) for p in (cleaned, from_even_rows))
    assert ours > theirs


def test_scan_lines_go_and_leave_the_brightness():
    lines = 0.03 * (-1) ** np.arange(len(BLURRED))[:, None]
    cleaned = without_patterns(View(*Batch(BLURRED + lines))).frame.pixels[0]
    assert psnr(cleaned, BLURRED) > 44


def test_a_map_is_smoothed_but_not_across_the_pictures_edges():
    edge = (torch.arange(96) >= 48).float().expand(1, 1, 64, 96)
    rough = edge + 0.3 * torch.randn(1, 1, 64, 96)
    assert (guided(rough, edge, 16, 0.04) - edge).abs().max() < 0.1
    assert (guided(rough, 0 * edge, 16, 0.04) - edge).abs().max() > 0.4


def test_the_judged_parts_lie_apart_and_where_the_detail_is():
    picture = np.full((900, 1200), 0.5)
    picture[:192, :192] = picture[-192:, -192:] = BLURRED
    corners = [(left > 600, top > 450) for left, top, *_ in View(*Batch(picture)).far_apart(168, 5)]
    assert set(corners) == set(corners[:2]) == {(False, False), (True, True)}


@pytest.mark.parametrize("width", [0.7, 1.5, 3])
@pytest.mark.parametrize("length", [1, 15])
def test_a_restoration_that_erases_the_lamps_is_not_trusted(width, length):
    points = np.zeros((96, 96), np.float32)
    points[24::24, 16:70:24] = 1
    lamps = ndimage.gaussian_filter(ndimage.uniform_filter1d(points, length), width)
    lamps, sky = batch(0.8 * lamps / lamps.max()), torch.full((1, 3, 96, 96), 0.1)
    judge, exhibit = unrolled.load("judge"), Exhibit(sky + lamps, sky, lamps, 0 * lamps)
    opinion = judge(exhibit, torch.full((1, 1, 1, 1), 0.1), torch.zeros(1, judge.clues))
    assert opinion.gain < MARGINS.sure


def test_a_field_that_is_asked_for_is_found_though_half_of_the_picture_is_sharp():
    picture = photograph(Case("astronaut", 160, 14, 72, 2.2, still=0.5))[0]
    assert unrolled.analyse(picture, blur="varying").candidates[0].blur.varies
