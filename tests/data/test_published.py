import numpy as np
import pytest
import torch
from PIL import Image
from scipy.io import savemat

from tests.helpers import hook_kernel, shake
from unrolled import UnrolledError
from unrolled.data import published
from unrolled.evaluation.metrics import measure
from unrolled.ops.fourier import blur

PICTURE = np.random.default_rng(0).integers(0, 255, (130, 140, 3), dtype=np.uint8)


def save(path, pixels):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(pixels).save(path)


def only_score(benchmark):
    (load,) = benchmark.cases.values()
    sample = load()
    return measure(sample.blurred, sample.truths(), 0)[0].psnr, sample


def test_the_official_sun_layout_has_its_border_cut_already(tmp_path):
    save(tmp_path / "input80imgs8kernels/3_2_blurred.png", PICTURE[..., 0])
    save(tmp_path / "groundtruth/img3_groundtruth_img.png", PICTURE[50:-50, 50:-50, 0])
    savemat(tmp_path / "im01_ker02.mat", {"f": hook_kernel()})
    savemat(tmp_path / "sizeL.mat", {"sizeL": 1})
    psnr, sample = only_score(published.sun(tmp_path, tmp_path))
    assert psnr > 90
    np.testing.assert_allclose(sample.kernel, hook_kernel()[::-1, ::-1], atol=1e-7)
    assert list(published.levin(tmp_path).cases) == ["im01_ker02"]


def test_the_official_lai_layout_leaves_out_the_non_uniform_set(tmp_path):
    for name in ("uniform/text_02_kernel_01", "nonuniform/text_02_gyro_01", "ground_truth/text_02"):
        save(tmp_path / "synthetic_dataset" / f"{name}.png", PICTURE)
    save(tmp_path / "synthetic_dataset/kernel/kernel_01.png", PICTURE[:5, :5])
    assert only_score(published.lai(tmp_path))[0] > 90


@pytest.mark.parametrize("as_mat", [False, True])
def test_koehler_takes_the_best_frame(tmp_path, as_mat):
    save(tmp_path / "BlurryImages/Blurry2_10.png", PICTURE)
    frames = np.empty(3, object)
    frames[:] = [PICTURE // 2, PICTURE, 255 - PICTURE]
    if as_mat:
        savemat(tmp_path / "GroundTruth2_10.mat", {"GroundTruth": frames})
    for index, frame in enumerate([] if as_mat else frames):
        save(tmp_path / f"GroundTruthImg/Image2/Kernel10/GroundTruth2_10_{index}.png", frame)
    assert only_score(published.koehler(tmp_path))[0] > 90


@pytest.mark.parametrize("name", ["levin", "lai", "koehler"])
def test_a_missing_set_says_where_to_get_it(name, tmp_path):
    with pytest.raises(UnrolledError, match=r"is not in .*needs .*http"):
        getattr(published, name)(tmp_path / "absent")


@pytest.mark.data
@pytest.mark.parametrize("name", ["levin", "sun", "lai"])
def test_true_kernels_are_the_right_way_round(name, data_root):
    roots = [data_root / name] + [data_root / "levin"] * (name == "sun")
    sample = next(iter(getattr(published, name)(*roots).cases.values()))()
    (truth,) = sample.truths()
    right, turned = (
        measure(sample.blurred, [type(truth)(blur(truth.image, k), truth.border + len(k) // 2)], 10)
        for k in (sample.kernel, torch.flip(sample.kernel, (0, 1)))
    )
    assert right[0].psnr > max(35, turned[0].psnr + 1.5)


def test_koehler_takes_its_frames_from_one_array(tmp_path):
    save(tmp_path / "Blurry1_1.png", PICTURE)
    savemat(tmp_path / "GroundTruth1_1.mat", {"GroundTruth": np.stack((PICTURE // 2, PICTURE), 3)})
    assert only_score(published.koehler(tmp_path))[0] > 90


def test_levins_names_of_2009_are_read(tmp_path):
    grey = PICTURE[..., 0] / 255
    savemat(tmp_path / "im05_flit01.mat", {"x": grey, "y": grey, "f": hook_kernel()})
    assert only_score(published.levin(tmp_path))[0] > 90


@pytest.mark.parametrize("turns", [0, 2])
def test_suns_own_kernel_pictures_serve_either_way_round(turns, tmp_path):
    pair, drawn = (
        shake(np.pad(PICTURE[..., 0], 20, "reflect") / 255, hook_kernel()),
        np.rot90(hook_kernel(), turns),
    )
    save(tmp_path / "1_3_blurred.png", (pair.blurred * 255).astype(np.uint8))
    save(tmp_path / "img1_groundtruth_img.png", (pair.sharp[50:-50, 50:-50] * 255).astype(np.uint8))
    save(
        tmp_path / "kernel3_groundtruth_kernel.png",
        (255 * drawn / drawn.max()).round().astype(np.uint8),
    )
    np.testing.assert_allclose(
        only_score(published.sun(tmp_path, tmp_path / "absent"))[1].kernel, hook_kernel(), atol=1e-3
    )
