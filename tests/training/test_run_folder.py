"""A run hands back its best model, touches no other run's, and names no one's folders."""

import json
import shutil

import pytest
import torch
import yaml

import unrolled
from tests.helpers import configured, python, write_pairs
from unrolled import UnrolledError

QUICK = ("debug=quick", "experiment=l1-l2")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    configured("train", *QUICK, f"output={(folder := tmp_path_factory.mktemp('run'))}")
    return folder


def test_a_run_that_only_gets_worse_hands_back_its_start(tmp_path, capsys):
    ascent = "+training.loss.kernel_weight=-1", "+training.loss.restoration_weight=-1"
    given = [f"+{word}" for word in ascent] + ["training.schedule_learning_rate=0.5"]
    configured("train", *QUICK, *given, "data.batches=4", f"output={tmp_path}")
    assert "start is kept" in capsys.readouterr().out
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert scores["best"] == scores["start"]
    for file in ("weights.pt", "best.ckpt", "schedules.yaml", "last.ckpt"):
        ridge = unrolled.load(tmp_path / file).stage.kernel_step.ridge.start().item()
        assert (ridge == pytest.approx(37)) == (file != "last.ckpt")


@pytest.mark.parametrize(
    "change", ["seed=5", "training.schedule_learning_rate=0.3", "data.scenes=3"]
)
def test_another_command_is_refused_with_the_key_that_differs(change, finished):
    before = contents(finished)
    with pytest.raises(UnrolledError, match=f"differs in .*{change.partition('=')[0]}"):
        configured("train", *QUICK, change, f"output={finished}")
    assert contents(finished) == before


def test_an_edited_schedule_file_is_never_replaced(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "run")
    document = yaml.safe_load((folder / "schedules.yaml").read_text())
    document["schedules"]["stage.kernel_step.ridge.start"] = 5.0
    (folder / "schedules.yaml").write_text(yaml.safe_dump(document))
    before = contents(folder)
    configured("train", *QUICK, f"output={folder}")
    with pytest.raises(UnrolledError, match="was edited"):
        configured("train", *QUICK, "trainer.max_epochs=2", f"output={folder}")
    assert contents(folder) == before


def test_no_model_holds_its_makers_folders(finished, tmp_path):
    home = write_pairs(tmp_path / "secret_name")
    parent = shutil.copy(finished / "weights.pt", home)
    given = [f"data.root={home / 'sharp'}", f"init={parent}", f"output={home / 'run'}"]
    python("train.py", *QUICK, *given)
    for path, content in contents(home / "run").items():
        assert b"secret_name" not in content or path.name == "config.yaml", path
    assert "data.root=PATH" in unrolled.load(home / "run" / "weights.pt").provenance["command"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("+trainer.precision=bf16-mixed", "training.bfloat16"),
        ("+trainer.max_steps=6", "max_epochs"),
        ("trainer.max_epochs=-1", "max_epochs"),
    ],
)
def test_what_the_loop_cannot_honour_is_refused_before_the_work(setting, cause, tmp_path):
    with pytest.raises(UnrolledError, match=cause):
        configured("train", *QUICK, setting, f"output={tmp_path}")
    assert not contents(tmp_path)


def test_every_weight_learns_in_bfloat16_after_stages_without_gradients(tmp_path, monkeypatch):
    monkeypatch.setattr("unrolled.training.module.has_bfloat16", lambda device: True)
    given = ["experiment=fine-tune", "training.bfloat16=true", "training.levels=1"]
    configured("train", "debug=quick", *given, f"output={tmp_path}")
    before, after = (
        dict(unrolled.load(s).named_parameters()) for s in ("default", tmp_path / "last.ckpt")
    )
    networks = [name for name in before if not name.endswith(".raw")]
    assert networks and not [name for name in networks if torch.equal(before[name], after[name])]
