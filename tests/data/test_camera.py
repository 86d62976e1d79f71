import io
from dataclasses import fields, replace

import numpy as np
import pytest
import torch
from PIL import Image
from scipy import signal
from skimage import data

from tests.helpers import psnr
from unrolled import UnrolledError
from unrolled.data.assorted import AssortedCamera, AssortedPairs
from unrolled.data.camera import RealCamera
from unrolled.data.camera_pairs import CameraPairs
from unrolled.data.jpeg import through_jpeg
from unrolled.data.layouts import find_pairs
from unrolled.data.photographs import find_sharp
from unrolled.ops.kernels import is_disc
from unrolled.training.real_pairs_module import split_pairs

PARTS = [field.name for field in fields(RealCamera) if type(field.default) is float]
BARE = RealCamera(noise=(1e-6, 1e-6), **dict.fromkeys(PARTS, 0.0))
PORTRAIT = torch.from_numpy(data.astronaut()).permute(2, 0, 1)


def pairs(camera):
    return CameraPairs([PORTRAIT], [[11, 48, 6]], camera, range(1), 0)[0]


def test_a_bare_camera_convolves():
    made = pairs(BARE)
    expected = signal.convolve2d(made.sharp[0, 1], made.kernel[0, 0], "valid")
    np.testing.assert_allclose(made.blurred[0, 1, 5:-5, 5:-5], expected, atol=0.52 / 255)


@pytest.mark.parametrize("part", PARTS)
def test_each_part_can_be_switched(part):
    plain = replace(BARE, tone_curve=float(part != "tone_curve"), noise=(0.01, 0.01))
    off, on = pairs(plain), pairs(replace(plain, **{part: 1.0}))
    assert not (
        torch.equal(off.blurred, on.blurred) and torch.equal(off.given_kernel, on.given_kernel)
    )
    assert on.blurred.isfinite().all() and on.sharp.isfinite().all()


def test_lamps_lie_beyond_white_in_the_truth_alone():
    made = pairs(replace(BARE, lamps=1.0))
    assert made.sharp.max() > 2 and made.blurred.max() == 1


@pytest.mark.parametrize("quality", [60, 85])
def test_jpeg_loses_what_libjpeg_loses(quality):
    Image.fromarray(data.astronaut()).save(file := io.BytesIO(), "JPEG", quality=quality)
    theirs = np.moveaxis(np.asarray(Image.open(file)) / 255, 2, 0)
    ours = through_jpeg(PORTRAIT[None] / 255, torch.full((1, 1, 1, 1), float(quality)))[0].clamp(
        0, 1
    )
    assert psnr(ours, theirs) > psnr(PORTRAIT / 255, theirs) + 8


def tree(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    return root


@pytest.mark.parametrize(
    ("names", "case"),
    [
        (
            ["test/GO1/blur/1.png", "test/GO1/sharp/1.png", "test/GO1/blur_gamma/1.png"],
            "test-GO1-1",
        ),
        (["scene7/blur/blur_3.png", "scene7/gt/gt_3.png"], "scene7-blur_3"),
        (["blur/a.jpg", "sharp/a.png"], "a"),
    ],
)
def test_gopro_realblur_and_plain_layouts_are_read(names, case, tmp_path):
    assert find_pairs(tree(tmp_path, *names)) == {case: (tmp_path / names[0], tmp_path / names[1])}
    root = tmp_path / "test" if names[0].startswith("test") else tmp_path
    assert find_sharp(root) == [tmp_path / names[1]]
    if root != tmp_path:
        with pytest.raises(UnrolledError, match="only a test split"):
            find_sharp(tmp_path)


def test_validation_pairs_are_other_scenes_and_never_the_test_set(tmp_path):
    scenes = ("train/a", "train/b", "test/c")
    tree(
        tmp_path,
        *(f"{s}/{half}/{n}.png" for s in scenes for half in ("blur", "sharp") for n in "12"),
    )
    assert [{b.parts[-3] for b, _ in part} for part in split_pairs(tmp_path, None)] == [
        {"b"},
        {"a"},
    ]
    with pytest.raises(UnrolledError, match="no partner"):
        split_pairs(tree(tmp_path, "train/a/blur/3.png"), None)


def test_assorted_pairs_are_explained_by_their_kernels_unless_they_have_grain():
    made = AssortedPairs([PORTRAIT], [[15, 48, 60]], AssortedCamera(**vars(BARE)), range(1), 0)[0]
    misfits = [
        np.std(blurred[1, 7:-7, 7:-7].numpy() - signal.convolve2d(sharp[1], kernel[0], "valid"))
        for blurred, sharp, kernel in zip(*made[:3], strict=True)
    ]
    assert 40 < np.sum(np.less(misfits, 0.5 / 255)) < 60
    assert any(is_disc(kernel[None]) for kernel in made.given_kernel)
