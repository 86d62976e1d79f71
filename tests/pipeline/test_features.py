"""The parts of the way through ``deblur`` that no pinned case depends on."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy import ndimage

import unrolled
from tests.helpers import batch, hook_kernel, shaken_pair
from tests.pipeline.cases import Case, photograph
from unrolled import Candidate, KernelField
from unrolled.core.field_solver import FieldSolver, Sight
from unrolled.models import toolkit_for
from unrolled.ops.kernels import pad_window
from unrolled.physics.blur import Kernel
from unrolled.physics.camera_path import CameraPath
from unrolled.pipeline.appraisal import Appraisal, Appraiser
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.choice import choose
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.proposers import field
from unrolled.pipeline.ranking import rank
from unrolled.pipeline.render.restoration import Restoration
from unrolled.pipeline.scene.scene import Scene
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


def found(scene, kernel=HOOK, gamma=2.2, gain=1.2, source="plain", **more):
    return Candidate(source, Kernel(kernel), gamma, scene.tools.solver, gain, path=kernel, **more)


@pytest.mark.parametrize(
    ("setting", "candidate", "is_confirmed", "holds_back", "share"),
    [
        ({}, {}, False, True, 1),
        ({}, {}, True, True, 1),
        ({"always": True}, {}, False, False, 1),
        ({}, {"source": "long trail"}, False, False, 1),
        ({}, {"gamma": 1}, False, True, 1),
        ({}, {"gamma": 1}, True, False, 1),
        ({"picture": (1.5 * BLURRED).clip(0, 1)}, {"gamma": 1}, False, False, 1),
        ({}, {"kernel": LONG}, False, True, 1),
        ({}, {"kernel": LONG}, True, False, 1),
        ({}, {"kernel": LONG, "gain": 2}, False, False, 1),
        ({"non_blind": "quick"}, {}, False, False, 1),
        ({"non_blind": "quick"}, {"gain": 0.2}, False, False, 0.5),
    ],
)
def test_how_carefully_it_restores(setting, candidate, is_confirmed, holds_back, share):
    scene = scene_of(**setting)
    second = found(scene, gain=-9, source="night", agreement=0.9 * is_confirmed)
    verdict = choose(scene, [found(scene, **candidate), second]).verdicts[0]
    assert (verdict.holds_back, verdict.share) == (holds_back, share)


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
    scene, hazy = scene_of(), 0.8 * LONG + 0.2 / 75**2
    judged = Jury(scene, (75, 75)).judged(found(scene, hazy))
    assert judged.path[..., :20, :].sum() == 0 < judged.blur.kernels[..., :20, :].sum()


@pytest.mark.parametrize(
    ("quality", "window", "odds", "gamma"),
    [(0, 15, -0.5, 1), (80, 15, -0.5, 2.2), (0, 15, 0.5, 2.2), (0, 75, 0.5, 1)],
)
def test_jpegs_grid_tips_the_tone_curve(quality, window, odds, gamma, monkeypatch):
    monkeypatch.setattr(Appraiser, "tone", lambda *_: odds)
    monkeypatch.setattr(Appraiser, "__call__", lambda *_: Appraisal(0, 0))
    scene = scene_of(photograph(Case("coffee", 160, 12, quality=quality))[0])
    assert Jury(scene, (window,) * 2).judged(found(scene, reads_curve=True)).gamma == gamma


def test_a_field_has_the_curve_read_again(monkeypatch):
    monkeypatch.setattr(Appraiser, "tone", lambda *_: 0)
    monkeypatch.setattr(Appraiser, "__call__", lambda *_: Appraisal(0, 0))
    parent = found(scene := scene_of())
    grown = replace(parent, blur=KernelField(HOOK, BLURRED.shape), parent=parent, reads_curve=True)
    assert Jury(scene, (15, 15)).judged(grown).gamma == 1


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
    proposed = list(field.propose(scene, rank([leader])))
    assert [one.roll for one in proposed] == [roll] * (roll > 0.6)
    assert drivers == [scene.tools.solver] * starts  # With no JPEG grid, `night` is doubted.


def test_a_long_smooth_kernel_is_undone_on_a_smaller_picture():
    scene = scene_of(np.tile(BLURRED, (2, 2)))
    smooth = batch(ndimage.zoom(np.pad(hook_kernel(), 1) + 1e-4, 9, order=1)).float()
    factors = [
        Restoration(scene.framed, Kernel(k / k.sum()), 1, scene.tools, False, 1).factor
        for k in (HOOK, smooth)
    ]
    assert factors[0] == 1 < factors[1]
