"""What Macs, Windows and unlike cards need, checked with stand-ins."""

import ntpath
import os
from pathlib import Path

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from torch.nn import functional

from unrolled import UnrolledError
from unrolled.devices import check_device
from unrolled.evaluation.cache import digest
from unrolled.ops import images
from unrolled.ops.precision import has_bfloat16
from unrolled.paths import as_seen_from_here
from unrolled.speed.timing import run_python


@given(st.integers(1, 12), st.integers(1, 12))
def test_halving_needs_no_adaptive_pool_and_gives_what_one_would(height, width):
    image = torch.rand(2, 3, height, width)
    wanted = functional.adaptive_avg_pool2d(image, ((height + 1) // 2, (width + 1) // 2))
    torch.testing.assert_close(images._halved(image), wanted)


@pytest.mark.parametrize(("version", "trains"), [("2.10.0", False), ("2.12.1", True)])
def test_a_torch_that_cannot_resample_on_mps_is_refused(version, trains, monkeypatch):
    monkeypatch.setattr(torch, "__version__", type(torch.__version__)(version))
    check_device(torch.device("cpu"), trains)
    with pytest.raises(UnrolledError, match="or later on mps"):
        check_device(torch.device("mps"), trains)


def test_each_card_answers_for_itself(monkeypatch):
    monkeypatch.delenv("UNROLLED_BFLOAT16", raising=False)
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda device: (7 + device.index, 5))
    assert [has_bfloat16(torch.device("cuda", index)) for index in (0, 1)] == [False, True]


def test_a_path_on_another_drive_is_shown_whole(monkeypatch, tmp_path):
    monkeypatch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("D:\\a", "C:\\"))
    assert as_seen_from_here(tmp_path / "a") == str(tmp_path / "a")
    assert as_seen_from_here(Path.cwd() / "runs") == "runs"


def test_a_command_is_timed_where_its_memory_cannot_be_told(monkeypatch):
    monkeypatch.delattr(os, "wait4")
    measurement, printed = run_python(["-c", "print('done')"], threads=1)
    assert (measurement.megabytes, printed) == (None, "done\n")


class OnMps(torch.Tensor):
    """Stands for a tensor there: it has no float64 until it is brought to the host."""

    def double(self):
        raise TypeError("Cannot convert a MPS Tensor to float64 dtype")

    def cpu(self):
        return self.as_subclass(torch.Tensor)


def test_float64_is_taken_only_on_the_host():
    picture = torch.rand(1, 1, 96, 96)
    assert digest(picture.as_subclass(OnMps)) == digest(picture)


def test_bfloat16_can_be_switched_off(monkeypatch):
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: True)
    monkeypatch.delenv("UNROLLED_BFLOAT16", raising=False)
    assert has_bfloat16(torch.device("cpu"))
    monkeypatch.setenv("UNROLLED_BFLOAT16", "0")
    assert not has_bfloat16(torch.device("cpu"))
