"""Models that earlier releases stored compute what they did."""

import json

import numpy as np
import pytest
import torch

import unrolled
from tests.helpers import ROOT
from unrolled.paths import CONFIGS
from unrolled.store.building import read_config

SAMPLES = ROOT / "tests" / "samples"


@pytest.mark.parametrize(
    ("file", "output"),
    [
        ("network_blind_v1.pt", "blind"),
        ("network_non_blind_v1.pt", "non_blind"),
        ("checkpoint_v1.pt", "schedules"),
        ("lightning_v1.ckpt", "schedules"),
        ("schedules_v1.yaml", "schedules"),
        ("schedules_v1.json", "schedules"),
        ("schedules_v2.yaml", "schedules"),
    ],
)
@torch.no_grad()
def test_a_stored_model_computes_what_it_did(file, output):
    stored = {k: torch.from_numpy(v) for k, v in np.load(SAMPLES / "outputs_v1.npz").items()}
    second = stored["kernel"] if output == "non_blind" else 9
    result = unrolled.load(SAMPLES / file)(stored["blurred"], second)
    torch.testing.assert_close(result, stored[output], atol=2e-4, rtol=0)


@pytest.mark.parametrize("file", ["zuo_v2.yaml", "zuo_v2.yaml.pt", "zuo_v3.yaml", "zuo_v3.yaml.pt"])
@torch.no_grad()
def test_stored_tables_and_filters_compute_what_they_did(file):
    """The first two have unsorted tables, and a power that their release ignored."""
    blurred = torch.from_numpy(np.load(SAMPLES / "outputs_v1.npz")["blurred"]).double()
    kernel = unrolled.load(SAMPLES / file).double()(blurred, 9)
    np.testing.assert_allclose(kernel, np.load(SAMPLES / "zuo_output.npy"), atol=1e-5)


def test_arguments_that_old_files_left_out_keep_their_old_values(tmp_path):
    config = read_config(CONFIGS / "method" / "two-phase.yaml")
    del config["stage"]["image_step"]["by_direction"], config["refinement"]["kernel_step"]["refit"]
    (path := tmp_path / "old.json").write_text(json.dumps(config))
    solver = unrolled.load(path)
    assert (solver.stage.image_step.by_direction, solver.refinement.kernel_step.refit) == (
        False,
        True,
    )


def test_a_class_that_moved_is_found_and_saved_under_its_new_name(tmp_path):
    def target(path):
        return torch.load(path, weights_only=True)["unrolled"]["config"]["step"]["prior"][
            "_target_"
        ]

    unrolled.save(
        unrolled.load(old := SAMPLES / "network_non_blind_v1.pt"), new := tmp_path / "new.pt"
    )
    assert [target(path).split(".")[1] for path in (old, new)] == ["core", "networks"]


@torch.no_grad()
def test_a_judge_of_the_first_design_says_what_it_did():
    judge, picture = (
        unrolled.load(SAMPLES / "judge_v1.pt"),
        np.load(SAMPLES / "outputs_v1.npz")["blurred"],
    )
    opinion = judge(picture := torch.from_numpy(picture), picture.flip(3), picture.flip(2), 2.2)
    said = (
        opinion.gain,
        opinion.right_tone,
        judge.unshaken(picture, torch.ones(1, 1, 1, 1)).mean(),
    )
    assert list(map(float, said)) == pytest.approx([0.7548, 0.6525, -0.0960], abs=2e-4)
