"""Test scenes are never trained on, and training scenes are never scored."""

import pytest

from unrolled import UnrolledError
from unrolled.data import own
from unrolled.data.photographs import find_sharp
from unrolled.files.folders import list_files
from unrolled.training.real_pairs_module import RealPairsModule


def touch(root, *names):
    for path in (root / name for name in names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()


def training(root, gamma=None, **more):
    module = RealPairsModule(str(root), None, gamma, [], 1, [], 1, 0, 0, **more)
    return sorted(
        blurred for blurred, _ in module.training_files + module.validation_files
    ), module.gamma


@pytest.fixture
def realblur(tmp_path):
    for kind, tested in (("J", [3]), ("R", [3])):
        for number in (1, 2, 3):
            scene = f"RealBlur-{kind}_ECC/scene00{number}"
            touch(tmp_path, *(pair := (f"{scene}/gt/gt_1.png", f"{scene}/blur/blur_1.png")))
            split = "test" if number in tested else "train"
            with (tmp_path / f"RealBlur_{kind}_{split}_list.txt").open("a") as listing:
                print(*pair, file=listing)
    return tmp_path


@pytest.mark.parametrize(
    ("inner", "kind", "gamma"),
    [("", "J", 2.2), ("RealBlur-J_ECC", "J", 2.2), ("RealBlur-R_ECC", "R", 1)],
)
def test_realblur_is_split_by_its_lists_and_one_kind_is_taken(inner, kind, gamma, realblur):
    scenes = [realblur / f"RealBlur-{kind}_ECC" / f"scene00{number}" for number in (1, 2)]
    assert training(realblur / inner) == ([scene / "blur/blur_1.png" for scene in scenes], gamma)
    assert find_sharp(realblur / inner) == [scene / "gt/gt_1.png" for scene in scenes]
    (case,) = own.pairs(realblur / inner, 50, 980).cases
    assert case.endswith("scene003-blur_1")


def test_realblur_without_its_lists_is_refused(realblur):
    (realblur / "RealBlur_J_train_list.txt").unlink()
    with pytest.raises(UnrolledError, match="RealBlur_J_train_list.txt"):
        training(realblur)


def test_gopro_is_split_by_its_folders_and_each_blur_has_its_own_curve(tmp_path):
    for scene in ("train/a", "train/b", "test/c"):
        touch(
            tmp_path, *(f"GOPRO/{scene}/{part}/1.png" for part in ("blur", "blur_gamma", "sharp"))
        )
    for given, folder, gamma in (
        ({}, "blur_gamma", 2.2),
        ({"gamma": 2.2}, "blur_gamma", 2.2),
        ({"gamma": 1}, "blur", 1),
        ({"blurred": "blur"}, "blur", 1),
    ):
        wanted = [tmp_path / f"GOPRO/train/{scene}/{folder}/1.png" for scene in "ab"]
        assert training(tmp_path, **given) == (wanted, gamma)
    assert list(own.pairs(tmp_path, 15).cases) == ["GOPRO-test-c-1"]
    with pytest.raises(UnrolledError, match="holds 2 pairs, but the test set has 1"):
        own.pairs(tmp_path / "GOPRO/train", 15, full_size=1)


def test_linked_folders_are_followed_but_not_in_circles(tmp_path):
    touch(tmp_path, "elsewhere/a.png", "set/b.png")
    (tmp_path / "set/scene").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/back").symlink_to(tmp_path / "set")
    assert [path.name for path in list_files(tmp_path / "set", deep=True)] == ["b.png", "a.png"]
