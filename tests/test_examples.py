import runpy

import pytest
import torch

import unrolled
from tests.helpers import ROOT, configured, python, write_pairs


def test_an_outside_shrinkage_trains_evaluates_and_reloads_only_with_consent(tmp_path):
    python("train.py", "-cd", "examples", "method=garrote", "debug=quick", f"output={tmp_path}")
    weights = tmp_path / "weights.pt"
    with pytest.raises(unrolled.UnrolledError, match="examples.garrote.Garrote"):
        unrolled.load(weights)
    assert (
        unrolled.load(weights, trust_code=True).stage.image_step.shrink.power.values() != 4
    ).any()
    results = configured(
        "evaluate",
        "data=pairs",
        f"data.root={write_pairs(tmp_path / 'set', ['one'])}",
        f"checkpoint={weights}",
        "trust_code=true",
        "cache=null",
        f"output={tmp_path / 'scores'}",
    )
    assert results.records[0].error_ratio > 0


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
        unrolled.load(source).parameters() for source in (tmp_path / "weights.pt", "default")
    )
    assert 0 < max((new - old).abs().max() for new, old in zip(tuned, shipped, strict=True)) < 0.01
