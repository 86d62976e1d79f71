import json
import os

import numpy as np
import pytest
import torch
import yaml

import unrolled
from tests.helpers import ROOT, batch, hook_kernel
from unrolled import UnrolledError
from unrolled.core import Tick
from unrolled.evaluation.results import load_results
from unrolled.photo.kernel_files import read_kernel

SAMPLES = ROOT / "tests" / "samples"


@pytest.mark.parametrize("file", ["copy.pt", "copy.yaml", "copy.JSON"])
@pytest.mark.parametrize("name", ["iterationwise", "fast"])
def test_what_is_saved_loads_as_the_same_solver(name, file, tmp_path, pair):
    solver, blurred = unrolled.load(name), batch(pair.blurred[:64, 30:94])
    unrolled.save(solver, tmp_path / file)
    copy = unrolled.load(tmp_path / file)
    torch.testing.assert_close(copy.state_dict(), solver.state_dict(), atol=1e-3, rtol=0)
    torch.testing.assert_close(copy(blurred, 7), solver(blurred, 7), atol=2e-3, rtol=0)


def test_an_edited_schedule_takes_effect_however_the_editor_saved_it(tmp_path):
    path = tmp_path / "edited.yaml"
    unrolled.save(unrolled.load("l1-l2"), path)
    document = yaml.safe_load(path.read_text())
    document["schedules"]["stage.kernel_step.ridge.value"] = "EDIT"
    text = yaml.safe_dump(document).replace("EDIT", "5e-3").replace("\n", "\r\n")
    path.write_bytes(text.encode("utf-8-sig"))
    assert unrolled.load(path).stage.kernel_step.ridge(Tick()).item() == pytest.approx(5e-3)


@pytest.mark.parametrize("value", ["N/A", None, [[1], [1, 2]]])
def test_a_schedule_that_is_not_numbers_is_named(value, tmp_path):
    document = json.loads((SAMPLES / "schedules_v1.json").read_text())
    document["schedules"]["stage.image_step.sparsity.start"] = value
    (tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.raises(UnrolledError, match=r"sparsity\.start: a schedule takes plain numbers"):
        unrolled.load(tmp_path / "edited.json")


@pytest.mark.parametrize(
    "file", ["checkpoint_v1.pt", "lightning_v1.ckpt", "schedules_v1.yaml", "schedules_v1.json"]
)
def test_version_1_models_open_whole(file):
    stored = json.loads((SAMPLES / "schedules_v1.json").read_text())["schedules"]
    solver = unrolled.load(SAMPLES / file)
    for name, value in stored.items():
        assert solver.get_submodule(name)().item() == pytest.approx(value, rel=1e-5)
    assert solver(torch.rand(1, 1, 32, 32), 5).isfinite().all()


def test_version_1_results_and_kernels_open_whole():
    stored = json.loads((SAMPLES / "results_v1.json").read_text())
    records = load_results(SAMPLES / "results_v1.json").records
    assert [vars(record) for record in records] == stored["records"]
    for file in ("kernel_v1.npy", "kernel_v1.png"):
        np.testing.assert_allclose(read_kernel(SAMPLES / file), hook_kernel(), atol=2e-6)


def rewritten(path, **changes):
    content = torch.load(SAMPLES / "checkpoint_v1.pt", weights_only=True)
    torch.save({"unrolled": content["unrolled"] | changes}, path)
    return path


@pytest.mark.parametrize(
    ("version", "cause"), [(2, "version 2, is newer"), ("1", "like 1, not '1'"), (None, "has no")]
)
def test_an_unknown_format_version_is_explained(version, cause, tmp_path):
    with pytest.raises(UnrolledError, match=cause):
        unrolled.load(rewritten(tmp_path / "new.pt", version=version))


@pytest.mark.parametrize("target", ["os.mkdir", "unrolled.core.solver.Iterator", "torch.nn.ReLU"])
def test_a_config_cannot_name_foreign_code_without_consent(target, tmp_path):
    config = {"_target_": target, "path": str(tmp_path / "ran")}
    with pytest.raises(UnrolledError, match="--trust-code"):
        unrolled.load(rewritten(tmp_path / "foreign.pt", config=config))
    assert not (tmp_path / "ran").exists()


def test_a_pickled_object_is_never_run(tmp_path):
    class Payload:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    with pytest.raises(UnrolledError, match="not an Unrolled checkpoint"):
        unrolled.load(rewritten(tmp_path / "pickle.pt", config=Payload()), trust_code=True)
    assert not (tmp_path / "ran").exists()
