"""``merge``, on frames made with SciPy."""

from functools import cache

import numpy as np
import pytest
import torch
from PIL import Image
from scipy import ndimage
from skimage import data

import unrolled
from tests.helpers import configured, hook_kernel, shake, write_pairs
from unrolled import UnrolledError
from unrolled.cli.main import main
from unrolled.data.benchmark import inside
from unrolled.data.bursts import bursts_of
from unrolled.data.cases import CaseSet, Sample
from unrolled.data.shake import shake_kernel
from unrolled.evaluation.metrics import measure
from unrolled.physics.sensor import Sensor
from unrolled.pipeline.burst.companions import Companion
from unrolled.pipeline.burst.joining import Joining
from unrolled.pipeline.frame import Frame

SCENE = data.camera()[40:240, 150:350] / 255 * 0.9
KERNELS = [
    hook_kernel(21),
    *(shake_kernel(np.random.default_rng(s), 21, 15, "jerks") for s in (1, 2)),
]
SHARP = shake(SCENE, KERNELS[0]).sharp
OPTIONS = {"gamma": 1, "kernel_size": 17}


def frame(index, scene=SCENE, noise=0.015):
    blurred = shake(scene, KERNELS[index], noise=0).blurred
    return (blurred + noise * np.random.default_rng(index).normal(size=blurred.shape)).clip(0, 1)


FRAMES = [frame(index) for index in range(3)]


def score(image, truth=SHARP):
    truths = [inside(torch.from_numpy(truth)[None], 20)]
    return measure(torch.from_numpy(image)[None], truths, 6)[0].psnr


@cache
def alone():
    return score(unrolled.deblur(FRAMES[0], **OPTIONS).image)


@cache
def together():
    return unrolled.merge(FRAMES, reference=0, **OPTIONS)


def test_three_frames_beat_one():
    result = together()
    assert isinstance(result, unrolled.Result) and result.trusted and result.kind == "shake"
    assert (result.image.shape, result.image.dtype) == (FRAMES[0].shape, FRAMES[0].dtype)
    assert score(result.image) > alone() + 0.8


def test_frames_may_be_turned_shifted_and_exposed_differently():
    moved = ndimage.shift(
        ndimage.rotate(SCENE, 2, reshape=False, mode="reflect"), (9, -13), mode="reflect"
    )
    frames = [FRAMES[0], frame(1, moved.clip(0, 1)), 0.6 * FRAMES[2]]
    assert (
        score(unrolled.merge(frames, reference=0, **OPTIONS).image) > score(together().image) - 0.5
    )


def test_someone_who_walks_through_leaves_no_ghost_and_another_scene_is_named():
    walker, box = SCENE.copy(), np.s_[20:80, 130:160]
    walker[30:90, 140:170] = 0.05
    stranger = frame(1, data.coins()[:200, :200] / 255)
    result = unrolled.merge([stranger, frame(1, walker), FRAMES[0], FRAMES[2]], **OPTIONS)
    assert (result.reference, result.left_out) == (
        2,
        [0],
    ) and "frame 0 shows another" in result.warning
    assert abs((result.image - SHARP)[box].mean()) < 0.01 and score(result.image) > alone()


def test_a_ruined_frame_does_no_harm_and_a_short_noisy_exposure_helps():
    ruined = ndimage.uniform_filter(FRAMES[1], 9) + 0.1 * np.random.default_rng(5).normal(
        size=SHARP.shape
    )
    short = 0.25 * (SHARP + 0.05 * np.random.default_rng(6).normal(size=SHARP.shape))
    with_ruined, with_short = (
        score(unrolled.merge([FRAMES[0], other.clip(0, 1)], reference=0, **OPTIONS).image)
        for other in (ruined, short)
    )
    assert with_ruined > alone() - 0.3 and with_short > alone() + 1


def test_a_paused_shake_is_borrowed_and_shadows_beside_highlights_stay_clean():
    light, random = (data.coffee()[:, 100:500, 1] / 255) ** 2.2, np.random.default_rng(0)
    pairs = [
        shake(light, k, noise=0)
        for k in (shake_kernel(random, 31, 26, "inertial"), hook_kernel(31))
    ]
    frames = [
        (p.blurred.clip(0) ** (1 / 2.2) + random.normal(0, 0.012, p.blurred.shape)).clip(0, 1)
        for p in pairs
    ]
    result = unrolled.merge(frames, "fast", 41, reference=0, gamma=2.2, blur="uniform")
    truth = pairs[0].sharp ** (1 / 2.2)
    assert score(result.image, truth) > score(frames[0], truth) + 10


def test_a_longer_shake_does_not_pass_for_another_exposure():
    light = (data.coffee()[100:300, 200:400] / 255) ** 2.2 * 0.8
    sensor, kernels = Sensor(2.2), [np.pad([[1.0]], 10), KERNELS[0]]
    ours, theirs = (
        torch.tensor(shake(light + 0.002, k, noise=0).blurred).permute(2, 0, 1).float()
        for k in kernels
    )
    own, other = (torch.tensor(kernel)[None, None].float() for kernel in kernels)
    darker = Frame(sensor.coded(theirs / 2), 1, 1, torch.float32, torch.device("cpu"))
    found = Companion(darker, np.eye(3), sensor, kernel=other).exposed_like(
        ours[None], (0, 0, 180, 180), own
    )
    assert (found.gain - 2).abs().max() < 0.02 and found.offset.abs().max() < 3e-4


@pytest.mark.parametrize(
    ("frames", "options", "message"),
    [
        (FRAMES[:1], {}, "from 2 to 32 frames of one scene, not 1"),
        (FRAMES * 11, {}, "not 33"),
        (FRAMES[0], {}, "a list"),
        ([FRAMES[0], FRAMES[1][:99]], {}, "frame 0 is 180×180 in grey and frame 1 is 180×99"),
        ([FRAMES[0], FRAMES[1] * np.nan], {}, "frame 1: .*NaN"),
        ([FRAMES[0], data.coins()[:180, :180]], {}, "no two frames show the same scene"),
        (FRAMES, {"reference": 3}, "from 0 to 2"),
        (FRAMES, {"merger": "default"}, "not a solver for several frames"),
    ],
)
def test_what_cannot_be_merged_names_its_cause(frames, options, message):
    with pytest.raises(UnrolledError, match=message):
        unrolled.merge(frames, **options)


def test_the_command_keeps_the_references_metadata_and_never_overwrites(tmp_path, capsys):
    paths = [tmp_path / f"{name}.png" for name in "abc"]
    for path, pixels in zip(
        paths, (FRAMES[1], FRAMES[0], data.coins()[:180, :180] / 255), strict=True
    ):
        (exif := Image.Exif())[271] = path.stem
        Image.fromarray((255 * pixels).astype(np.uint8)).save(path, exif=exif)
    assert main(["merge", str(tmp_path), "--method", "fast"]) == 0
    assert f"{paths[2]} shows another scene" in capsys.readouterr().err
    assert Image.open(tmp_path / "a_merged.png").getexif()[271] == "b"
    for more, message in (
        ([], "exists"),
        (["-o", paths[1], "--force"], "is an input"),
        (["--reference", "d.png", "--force"], "one of the frames"),
    ):
        assert main(["merge", *map(str, [*paths, *more])]) == 1
        assert message in (lines := capsys.readouterr().err) and lines.count("\n") == 1


def test_evaluate_scores_a_burst_beside_accumulation(tmp_path):
    root = write_pairs(tmp_path / "set", [])
    for index, pixels in enumerate(FRAMES):
        for part, picture in (("blurred", pixels), ("sharp", SHARP)):
            Image.fromarray((255 * picture).round().astype(np.uint8)).save(
                root / part / f"a{index}.png"
            )
    (root / "kernels").rmdir()
    data_keys = [
        f"data.root={root}",
        "data.read._target_=unrolled.data.own.pairs",
        "+data.read.border=15",
        "data.scene=a",
        "data.shift=20",
    ]
    others = [
        "merger=[burst,accumulation]",
        "method=blurred",
        "cache=null",
        f"output={tmp_path / 'out'}",
    ]
    scores = {
        r.method: r.psnr
        for r in configured("evaluate", "data=levin-bursts", *data_keys, *others).records
    }
    assert scores["burst"] - 2 > scores["accumulation"] > scores["blurred"]


def test_a_set_of_colour_bursts_begins_each_with_its_sharpest_frame():
    scene = data.astronaut()[:100, 200:300] / 255
    sharp, blurred = (torch.from_numpy(p).permute(2, 0, 1) for p in shake(scene, KERNELS[0])[1::-1])
    cases = {"a1": lambda: Sample(blurred, list, None), "a2": lambda: Sample(sharp, list, None)}
    burst = bursts_of("", lambda root: CaseSet("two", cases, 2), "a").cases["a"]()
    assert burst.blurred is sharp and burst.frames[1] is blurred


def test_a_merge_that_fails_falls_back_on_the_reference(monkeypatch):
    fuse = Joining._fused

    def with_ghosts(*arguments):
        fused, *rest = fuse(*arguments)
        return (2 * fused - fused.roll((5, 7), (-2, -1))).clamp(0, 1), *rest

    monkeypatch.setattr(Joining, "_fused", with_ghosts)
    assert score(unrolled.merge(FRAMES, reference=0, **OPTIONS).image) > alone() - 0.3


def test_a_ruined_frame_does_not_widen_the_window_of_the_others(monkeypatch):
    windows, start = {}, Joining.__init__

    def noted(joining, *arguments):
        start(joining, *arguments)
        windows[len(joining.others)] = joining.window

    monkeypatch.setattr(Joining, "__init__", noted)
    noise = 0.1 * np.random.default_rng(0).normal(size=SHARP.shape)
    ruined = (ndimage.uniform_filter1d(frame(1, noise=0), 21) + noise).clip(0, 1)
    clean = [frame(index, noise=0.004) for index in range(3)]
    for frames in (clean, [*clean, ruined]):
        assert not unrolled.merge(frames, reference=0, **OPTIONS).left_out
    assert windows[2] == windows[3]
