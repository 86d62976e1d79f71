import re
import runpy
import shlex

import pytest
import torch
from PIL import Image
from skimage import data

import unrolled
from tests.helpers import ROOT, configured, python, write_pairs
from unrolled.data.benchmark import inside
from unrolled.data.photographs import read_tensor
from unrolled.evaluation.metrics import measure
from unrolled.training.real_pairs_module import split_pairs


def test_a_median_filter_serves_as_the_prior():
    example = runpy.run_path(str(ROOT / "examples" / "denoiser_prior.py"))
    before, after = (
        torch.tensor(i).float().diff(dim=1).pow(4).mean()
        for i in (example["blurred"], example["result"].image)
    )
    assert after > 3 * before


def test_a_solver_passes_gradients_to_the_layer_before_it():
    example = runpy.run_path(str(ROOT / "examples" / "inside_a_network.py"))
    assert example["camera"].gamma.grad.isfinite()
    blurred = example["blurred"].requires_grad_()
    (gradient,) = torch.autograd.grad(example["camera"].solver(blurred, 15).square().sum(), blurred)
    assert gradient.isfinite().all() and gradient.any()


def test_fine_tuning_on_ones_own_photographs_and_kernels_moves_the_weights_a_little(tmp_path):
    own = write_pairs(tmp_path / "own")
    folders = [
        f"data.root={own / 'sharp'}",
        f"data.kernels={own / 'kernels'}",
        f"output={tmp_path}",
    ]
    configured("train", "experiment=fine-tune", "debug=quick", *folders)
    tuned, shipped = (
        unrolled.load(source).parameters() for source in (tmp_path / "last.ckpt", "default")
    )
    assert 0 < max((new - old).abs().max() for new, old in zip(tuned, shipped, strict=True)) < 0.01


def test_a_deepinv_denoiser_serves_as_the_prior():
    example = runpy.run_path(str(ROOT / "examples" / "deepinv_prior.py"))
    sharp = data.astronaut()[13:205, 13:205] / 255
    after, before = (
        measure(
            torch.tensor(image / 255).permute(2, 0, 1),
            [inside(torch.tensor(sharp).permute(2, 0, 1), 15)],
            10,
        )[0].psnr
        for image in (example["result"].image, example["blurred"])
    )
    assert after > before + 3


def test_the_commands_of_the_extending_page_lead_to_a_table_and_a_figure(tmp_path):
    page = (ROOT / "docs" / "extending.md").read_text("utf-8").split("## More")[0]
    commands = re.findall(r"^python (.*)$", page.replace("\\\n", ""), re.MULTILINE)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "photos").mkdir()
    Image.fromarray(data.camera()[100:260, 200:360]).save(tmp_path / "photos" / "one.png")
    assert len(commands) == 2
    for script, *arguments in map(shlex.split, commands):
        python(ROOT / script, *arguments, *["debug=quick"] * (script == "train.py"), cwd=tmp_path)
    weights = tmp_path / "runs/garrote/last.ckpt"
    with pytest.raises(unrolled.UnrolledError, match="examples.garrote.Garrote"):
        unrolled.load(weights)
    assert (
        unrolled.load(weights, trust_code=True).stage.image_step.shrink.power.values() != 4
    ).any()
    assert re.search("garrote +&", (tmp_path / "runs/paper/table.tex").read_text())
    assert (tmp_path / "runs/paper/error-ratios.svg").exists()


def test_the_other_camera_makes_pairs_that_training_splits_as_they_lie(tmp_path):
    (tmp_path / "photos").mkdir()
    for turns in range(4):
        Image.fromarray(data.astronaut()).rotate(90 * turns).save(tmp_path / f"photos/{turns}.png")
    python(ROOT / "examples" / "other_camera.py", tmp_path / "photos", tmp_path / "pairs")
    training, validation = split_pairs(tmp_path / "pairs", None)
    assert [[blurred.stem for blurred, _ in part] for part in (training, validation)] == [
        ["0", "2"],
        ["1"],
    ]
    blurred, sharp = (read_tensor(path) for path in training[0])
    assert 15 < measure(blurred, [inside(sharp, 15)], 10)[0].psnr < 27


@pytest.mark.data
def test_discounting_the_masked_edges_undoes_most_of_the_r_maps_harm(
    data_root, monkeypatch, capsys
):
    monkeypatch.setattr("sys.argv", ["r_map.py", str(data_root / "levin"), "im04_ker0[17]"])
    runpy.run_path(str(ROOT / "examples" / "r_map.py"))
    plain, masked, discounted = map(float, re.findall(r"([\d.]+) dB", capsys.readouterr().out))
    assert masked < plain - 0.5 and discounted > (plain + masked) / 2
