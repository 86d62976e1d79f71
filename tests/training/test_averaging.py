"""A model between two others."""

import pytest
import torch

import unrolled
from unrolled.training.averaging import main


def test_each_weight_moves_by_its_share(tmp_path):
    tuned = unrolled.load("judge")
    for weight in tuned.parameters():
        weight.data += 1
    unrolled.save(tuned, tmp_path / "tuned.pt")
    main(["judge", str(tmp_path / "tuned.pt"), str(tmp_path / "mix.pt"), "--share", "0.25"])
    mixed = unrolled.load(tmp_path / "mix.pt").state_dict()
    for name, start in unrolled.load("judge").state_dict().items():
        torch.testing.assert_close(mixed[name], start + 0.25)


def test_unlike_models_are_refused(tmp_path, capsys):
    with pytest.raises(SystemExit, match="1"):
        main(["judge", "tone", str(tmp_path / "mix.pt")])
    assert "from one start" in capsys.readouterr().err and not list(tmp_path.iterdir())
