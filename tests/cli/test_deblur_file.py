"""The command, Python and evaluate.py give one result for one file."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import unrolled
from tests.cli.inputs import PAIR, PIXELS
from tests.helpers import configured
from unrolled import UnrolledError
from unrolled.cli.main import main
from unrolled.paths import shipped_names

(CAMERA := Image.Exif())[271] = "Maker"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PIXELS[:96, :112]).save("camera.jpg", exif=CAMERA, quality=98)


@pytest.mark.parametrize("name", ["camera.jpg", "inks.tif", "bright.tif"])
def test_python_writes_what_the_command_writes(name):
    Image.fromarray(PIXELS[:96, :112]).convert("CMYK").save("inks.tif")
    tifffile.imwrite("bright.tif", 3 * PAIR.blurred[:96, :112], photometric="rgb")
    assert main(["deblur", name, "-o", "one.tif", "--method", "fast", "--strength", "0.8"]) == 0
    result = unrolled.deblur_file(name, "two.tif", method="fast", strength=0.8)
    assert result.changed and Path("one.tif").read_bytes() == Path("two.tif").read_bytes()
    np.testing.assert_array_equal(result.image, tifffile.imread("two.tif"))
    assert name != "camera.jpg" or result.gamma == 2.2


def test_it_replaces_nothing_unless_told_and_never_its_source():
    Path("old.png").write_text("old")
    with pytest.raises(UnrolledError, match="exists"):
        unrolled.deblur_file("camera.jpg", "old.png")
    with pytest.raises(UnrolledError, match="never overwritten"):
        unrolled.deblur_file("camera.jpg", "./camera.jpg", overwrite=True)
    np.save("shake.npy", PAIR.kernel)
    with pytest.raises(UnrolledError, match="do nothing"):
        unrolled.deblur_file("camera.jpg", "new.png", kernel="shake.npy", kernel_size=9)
    unrolled.deblur_file("camera.jpg", "old.png", overwrite=True, kernel="shake.npy")
    assert Image.open("old.png").size == (112, 96)


def test_explain_lists_the_candidates_and_another_can_be_had(capsys):
    assert main(["deblur", "camera.jpg", "--explain", "-o", "best.png"]) == 0
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("plain", "refined", "Expected gain", "Verdict"))
    assert main(["deblur", "camera.jpg", "--candidate", "1", "-o", "next.png"]) == 0
    assert Path("best.png").read_bytes() != Path("next.png").read_bytes()


def test_evaluation_reads_the_curve_from_the_file_too():
    for part in ("blurred", "sharp"):
        Path("pairs", part).mkdir(parents=True)
    Path("pairs/blurred/one.jpg").write_bytes(Path("camera.jpg").read_bytes())
    unrolled.deblur_file("camera.jpg", "pairs/sharp/one.png", method="fast", kernel_size=17)
    settings = ("method=fast", "non_blind=own", "kernel_size=17", "score=shifted", "output=scores")
    configured("evaluate", "data=pairs", "data.root=pairs", *settings)
    assert json.loads(Path("scores/results.json").read_text())["records"][0]["psnr"] > 90


def test_printed_forms_and_ablations_are_listed_only_on_request(capsys):
    listed = []
    for flags in ([], ["--all"]):
        assert main(["methods", *flags]) == 0
        listed.append({line.split()[0] for line in capsys.readouterr().out.splitlines()})
    assert {"default", "two-phase", "l1-l2-learned", "iterationwise-filters", "epll"} <= listed[0]
    assert not {"l1-l2-printed", "iterationwise-p-fifth", "two-phase-no-r-map"} & listed[0]
    assert set(shipped_names("method")) <= listed[1]
