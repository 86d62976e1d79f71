import json
import os

import numpy as np
import pytest
import torch
import yaml

import unrolled
from tests.helpers import ROOT, batch, hook_kernel
from unrolled import UnrolledError
from unrolled.core import Geometric, Soft, Tick
from unrolled.core.numbers import RisingRows, numbers
from unrolled.evaluation.results import load_results
from unrolled.files.kernel_files import read_kernel
from unrolled.methods.ridge import RidgeKernelStep
from unrolled.paths import shipped_names
from unrolled.store.describing import describe

SAMPLES = ROOT / "tests" / "samples"


def held(module):
    """Its state, with each rising table as its rows, since the signs of its steps mean nothing."""
    tables = {name: n for name, n in numbers(module).items() if isinstance(n, RisingRows)}
    return module.state_dict() | {f"{name}.raw": n.as_rows(n.raw) for name, n in tables.items()}


@pytest.mark.parametrize("file", ["copy.pt", "copy.yaml", "copy.JSON"])
@pytest.mark.parametrize("name", ["iterationwise", "fast"])
def test_what_is_saved_loads_as_the_same_solver(name, file, tmp_path, pair):
    solver, blurred = unrolled.load(name), batch(pair.blurred[:64, 30:94])
    unrolled.save(solver, tmp_path / file)
    copy = unrolled.load(tmp_path / file)
    torch.testing.assert_close(held(copy), held(solver), atol=1e-3, rtol=0)
    torch.testing.assert_close(copy(blurred, 7), solver(blurred, 7), atol=2e-3, rtol=0)


def test_an_edited_schedule_takes_effect_however_the_editor_saved_it(tmp_path):
    path = tmp_path / "edited.yaml"
    unrolled.save(unrolled.load(SAMPLES / "checkpoint_v1.pt"), path)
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
    assert [vars(record) for record in records] == [r | {"metrics": {}} for r in stored["records"]]
    assert load_results(SAMPLES / "results_v2.json").records[0].metrics == {"l1_loss": 0.02}
    for file in ("kernel_v1.npy", "kernel_v1.png"):
        np.testing.assert_allclose(read_kernel(SAMPLES / file), hook_kernel(), atol=2e-6)


def rewritten(path, **changes):
    content = torch.load(SAMPLES / "checkpoint_v1.pt", weights_only=True)
    torch.save({"unrolled": content["unrolled"] | changes}, path)
    return path


@pytest.mark.parametrize(
    ("version", "cause"), [(3, "version 3, is newer"), ("1", "like 1, not '1'"), (None, "has no")]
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


@pytest.mark.parametrize("file", ["edited.pt", "edited.yaml"])
@torch.no_grad()
def test_edits_made_in_python_are_saved(file, tmp_path, pair):
    solver, blurred = unrolled.load("iterationwise"), batch(pair.blurred[:64, 30:94])
    solver.iterations, solver.ratio = (3,), 1.7
    solver.stage.image_step.shrink = Soft()
    solver.stage.kernel_step = RidgeKernelStep(Geometric(5.0, 1.2), 0.05)
    unrolled.save(solver, tmp_path / file)
    copy = unrolled.load(tmp_path / file)
    torch.testing.assert_close(copy(blurred, 9), solver(blurred, 9), atol=1e-4, rtol=0)
    assert dict(copy.named_parameters()).keys() == dict(solver.named_parameters()).keys()


@pytest.mark.parametrize("name", [*shipped_names("method"), *shipped_names("non_blind")])
def test_every_shipped_model_describes_itself(name, tmp_path):
    unrolled.save(module := unrolled.load(name), tmp_path / "copy.pt")
    assert describe(unrolled.load(tmp_path / "copy.pt")) == describe(module)


def test_a_module_that_cannot_be_rebuilt_is_refused(tmp_path):
    solver = unrolled.load("l1-l2")
    solver.extra = torch.nn.ReLU()
    with pytest.raises(UnrolledError, match="cannot be saved"):
        unrolled.save(solver, tmp_path / "copy.pt")


def edited(tmp_path, ridge=None, scheduled=None, **config):
    unrolled.save(unrolled.load(SAMPLES / "checkpoint_v1.pt"), path := tmp_path / "edited.json")
    document = json.loads(path.read_text())
    document["config"] |= {"learn": []} | config
    if ridge is not None:
        document["config"]["stage"]["kernel_step"]["ridge"] = ridge
    if scheduled is not None:
        document["schedules"]["stage.kernel_step.ridge.value"] = scheduled
    path.write_text(json.dumps(document))
    return unrolled.load(path)


@pytest.mark.parametrize("ridge", [7, {"_target_": "unrolled.core.Geometric", "start": 7}])
def test_an_edit_to_a_schedule_files_config_takes_effect(ridge, tmp_path):
    assert edited(tmp_path, ridge).stage.kernel_step.ridge(Tick()).item() == pytest.approx(7)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"ridge": 7, "scheduled": 8}, "edited both"),
        ({"ridge": "much"}, "plain numbers"),
        ({"iterations": "ten"}, "whole number"),
        ({"iterations": []}, "whole number"),
        ({"iterations": [10**9]}, "to 1000"),
        ({"ratio": 1.0}, "from 1.05"),
        ({"levels": 10**6}, "to 64"),
        ({"stage": None}, "must be a module"),
        ({"colour": 1}, "cannot build"),
    ],
)
def test_a_bad_or_boundless_config_gets_one_line(changes, cause, tmp_path):
    with pytest.raises(UnrolledError, match=cause):
        edited(tmp_path, **changes)


def test_a_small_file_that_stands_for_a_huge_one_is_refused(tmp_path):
    lines = ["a0: &a0 [1, 1]"] + [f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]" for i in range(40)]
    (tmp_path / "huge.yaml").write_text("\n".join(lines))
    with pytest.raises(UnrolledError, match="entries"):
        unrolled.load(tmp_path / "huge.yaml")


@pytest.mark.parametrize("value", [torch.inf, -torch.inf, torch.nan])
def test_weights_that_are_not_finite_are_refused(value, tmp_path):
    content = torch.load(SAMPLES / "network_blind_v1.pt", weights_only=True)
    content["unrolled"]["weights"]["stage.kernel_step.network.enter.bias"][0] = value
    torch.save(content, tmp_path / "bad.pt")
    with pytest.raises(UnrolledError, match="damaged"):
        unrolled.load(tmp_path / "bad.pt")


def exported(tmp_path, name="iterationwise-untrained"):
    unrolled.save(solver := unrolled.load(name), path := tmp_path / "export.json")
    return solver, path, json.loads(path.read_text())


@pytest.mark.parametrize("name", ["iterationwise", "iterationwise-untrained"])
def test_a_schedule_file_holds_just_the_values_that_a_solve_reads(name, tmp_path):
    solver, _, document = exported(tmp_path, name)
    exponent, seen = solver.stage.image_step.shrink.exponent, {}
    exponent.register_forward_hook(lambda _, at, value: seen.update({at[0]: value.item()}))
    solver(torch.rand(1, 1, 64, 64), 31)
    rows = document["schedules"]["stage.image_step.shrink.exponent.values"]
    shown = {(level, i): value for level, row in enumerate(rows) for i, value in enumerate(row)}
    assert shown == pytest.approx(
        {at: v for at, v in seen.items() if at.level < len(rows)}, abs=1e-6
    )


@pytest.mark.parametrize(
    ("edit", "cause"),
    [(lambda row: row.append(4.5), "the model reads 44"), (lambda row: row.reverse(), "rising")],
)
def test_an_edit_that_could_not_act_is_refused(edit, cause, tmp_path):
    _, path, document = exported(tmp_path)
    edit(document["schedules"]["stage.image_step.weight.values"][1])
    path.write_text(json.dumps(document))
    with pytest.raises(UnrolledError, match=cause):
        unrolled.load(path)


@pytest.mark.parametrize("file", ["copy.pt", "copy.yaml"])
def test_saving_an_older_model_drops_its_makers_paths(file, tmp_path):
    old = rewritten(
        tmp_path / "old.pt", provenance={"command": "train.py data.root=/home/me seed=1"}
    )
    unrolled.save(unrolled.load(old), tmp_path / file)
    assert unrolled.load(tmp_path / file).provenance == {
        "command": "train.py data.root=PATH seed=1"
    }
