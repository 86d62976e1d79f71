import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import unrolled
from tests.cli.inputs import PAIR, PIXELS
from tests.helpers import psnr, python
from unrolled.cli.main import main
from unrolled.files.reading import read_photo
from unrolled.paths import CHECKPOINTS, shipped_names


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PIXELS).save("in.png")
    return tmp_path


def test_the_command_writes_what_the_function_gives_beside_the_input(folder):
    os.rename("in.png", "ぶれた 写真.PNG")
    assert main(["deblur", "ぶれた 写真.PNG", "--compare", "both.jpg"]) == 0
    np.testing.assert_array_equal(
        Image.open("ぶれた 写真_sharp.PNG"), unrolled.deblur(PIXELS).image
    )
    assert Image.open("both.jpg").width > 2 * PIXELS.shape[1]


@pytest.mark.parametrize("file", ["kernel.npy", "kernel.png"])
def test_a_saved_kernel_gives_the_same_picture_again(file):
    assert main(["deblur", "in.png", "-o", "a.png", "--save-kernel", file]) == 0
    assert main(["deblur", "in.png", "-o", "b.png", "--kernel", file]) == 0
    assert psnr(np.asarray(Image.open("a.png")) / 255, np.asarray(Image.open("b.png")) / 255) > 50


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp", "bmp", "heic"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_every_format_comes_out_sharper(mode, suffix):
    Image.fromarray(PIXELS).convert(mode).save("source.png")
    assert main(["deblur", "source.png", "-o", f"out.{suffix}", "--method", "fast"]) == 0
    before, after = (
        read_photo(Path(name)).pixels / 255 for name in ("source.png", f"out.{suffix}")
    )
    assert after.shape[:2] == before.shape[:2]
    assert np.diff(after, axis=0).std() > 1.3 * np.diff(before, axis=0).std()


def test_cmyk_is_sharpened_and_stays_cmyk():
    Image.fromarray(PIXELS).convert("CMYK").save("ink.tif")
    assert main(["deblur", "ink.tif"]) == 0
    written = Image.open("ink_sharp.tif")
    assert written.mode == "CMYK"
    assert (
        psnr(np.asarray(written.convert("RGB")) / 255, PAIR.sharp)
        > psnr(PAIR.blurred, PAIR.sharp) + 3
    )


def test_a_bad_file_is_named_and_the_rest_go_on(folder, capsys):
    (folder / "bad.jpg").write_text("words")
    (folder / "._in.png").write_text("a resource fork")
    assert main(["deblur", ".", "--method", "fast"]) == 1
    assert capsys.readouterr().err.count("bad.jpg") == 1
    (folder / "bad.jpg").unlink()
    assert main(["deblur", ".", "--method", "fast", "--force"]) == 0
    assert sorted(os.listdir()) == ["._in.png", "in.png", "in_sharp.png"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("empty.jpg", "is empty"),
        ("absent.jpg", "No such file"),
        ("tiny.png", "too small"),
        ("nan.tif", "NaN"),
        ("in.png --kernel-size 201", "larger than the picture"),
        ("in.png --method defualt", "did you mean 'default'"),
        ("in.png --method cut.pt", "damaged"),
        ("in.png --kernel zeros.npy", "positive sum"),
        ("in.png -o in.png --force", "never overwritten"),
        ("in.png -o link.png --force", "never overwritten"),
        ("in.png --compare in.png --force", "never overwritten"),
        ("in.png -o tiny.png", "--force"),
        ("in.png -o a.png --compare a.png", "two results"),
        ("in.png -o out.gif", "must end in"),
        ("in.png tiny.png --save-kernel k.npy", "one photograph"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(arguments, message, folder, capsys):
    (folder / "empty.jpg").touch()
    (folder / "cut.pt").write_bytes((CHECKPOINTS / "default.pt").read_bytes()[:5000])
    (folder / "link.png").symlink_to("in.png")
    Image.new("L", (3, 3)).save("tiny.png")
    Image.new("F", (40, 40), np.nan).save("nan.tif")
    np.save("zeros.npy", np.zeros((5, 5)))
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["deblur", *arguments.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_methods_lists_everything_that_ships(capsys):
    main(["methods", "--all"])
    listed = {line.split()[0] for line in capsys.readouterr().out.splitlines()}
    assert listed >= {*shipped_names("method"), *shipped_names("non_blind")}


def test_inspect_shows_the_origin_the_schedules_and_the_stages(capsys):
    assert main(["inspect", "fast", "in.png", "-o", "plots", "--export", "fast.yaml"]) == 0
    printed = capsys.readouterr().out
    assert "train.py" in printed and "stage.image_step.threshold" in printed
    assert sorted(os.listdir("plots")) == ["objectives.png", "schedules.png", "stages.png"]
    assert unrolled.load("fast.yaml").iterations == unrolled.load("fast").iterations


def test_a_reader_that_stops_early_loses_no_file_and_draws_no_complaint():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "unrolled", "inspect", "two-phase", "--export", "own.yaml"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 141 and "Broken pipe" not in done.stderr
    assert unrolled.load("own.yaml").iterations == unrolled.load("two-phase").iterations


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", {"torch"}), ("deblur in.png", {"pytorch_lightning", "tensorboard", "hydra"})],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted, folder):
    done = python("-X", "importtime", "-m", "unrolled", *arguments.split(), cwd=folder)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "argparse" in imported and not imported & unwanted
