"""Nothing is lost, whatever happens to the disk, the memory or another run."""

import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
import torch
from PIL import Image

import unrolled
from tests.cli.inputs import PAIR, PIXELS, QUICKLY
from tests.helpers import psnr, python, write_dng
from unrolled import photo_analysis, photos
from unrolled.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PIXELS).save("in.png")
    np.save("kernel.npy", PAIR.kernel)
    return tmp_path


def test_a_full_disk_leaves_no_file_in_any_format(folder):
    script = """
import resource, signal
from unrolled.cli import deblur
from unrolled.cli.main import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600))
given = ["deblur", "in.png", "--kernel", "kernel.npy", "--non-blind", "quick", "-o"]
print([main([*given, f"out.{s}"]) for s in "jpg bmp png tif webp avif heic".split()])
print(main(["deblur", "flat.png", *given[2:], "small.png", "--save-kernel", "out.npy"]))
"""
    Image.new("L", (20, 20)).save("flat.png")
    done = python("-B", "-c", script, cwd=folder)
    assert done.stdout.splitlines() == [str([1] * 7), "1"]
    assert done.stderr.count("cannot write") == 8
    assert sorted(os.listdir()) == ["flat.png", "in.png", "kernel.npy", "small.png"]


@pytest.mark.parametrize(
    "arguments",
    [
        "deblur in.png -o new/../in.png --force",
        "deblur in.png -o new/deeper/../../old.png",
        "deblur in.png --save-kernel new/../kernel.npy",
        "deblur in.png --kernel kernel.npy --save-kernel new/../kernel.npy --force",
        "deblur in.png --non-blind ./old.png --compare old.png --force",
        "inspect fast --export mine.yaml",
    ],
)
def test_no_file_is_replaced_by_a_roundabout_name(arguments, folder):
    for name in ("old.png", "mine.yaml.pt"):
        (folder / name).write_text("old")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(arguments.split()) == 1
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_that_another_run_wrote_meanwhile_is_kept(folder, monkeypatch):
    def racing(path, read=photos.read_photo):
        Path("out.png").write_text("theirs")
        return read(path)

    monkeypatch.setattr(photos, "read_photo", racing)
    assert main(["deblur", "in.png", "-o", "out.png", *QUICKLY]) == 1
    assert Path("out.png").read_text() == "theirs" and len(os.listdir()) == 3


def test_a_folder_goes_on_after_running_out_of_memory_and_names_what_it_leaves(capsys, monkeypatch):
    def greedy(path, read=photos.read_photo):
        return torch.empty(2**60) if path.name == "huge.png" else read(path)

    monkeypatch.setattr(photos, "read_photo", greedy)
    for name, kind in (
        ("huge.png", "PNG"),
        ("c.mpo", "JPEG"),
        ("d.avif", "AVIF"),
        ("e.gif", "GIF"),
    ):
        Image.fromarray(PIXELS).save(name, kind)
    Image.new("L", (40, 40), 90).save("flat.png")
    assert main(["deblur", ".", "-o", "out", "--method", "fast"]) == 1
    told = capsys.readouterr().err
    assert "huge.png: there is not enough memory" in told and "e.gif: passed over" in told
    assert "3 of 5 restored, 1 failed" in told and "left alone: flat.png" in told
    assert len(os.listdir("out")) == 4


@pytest.mark.parametrize("white", [1.05, 1.4, 900])
def test_a_float_tiff_keeps_its_light_beyond_white(white):
    scale = white / PAIR.blurred.max()
    tifffile.imwrite("in.tif", (PAIR.blurred * scale).astype(np.float32))
    assert main(["deblur", "in.tif", *QUICKLY]) == 0
    plain = unrolled.deconvolve(PAIR.blurred, PAIR.kernel, "quick")
    assert psnr(tifffile.imread("in_sharp.tif") / scale, PAIR.sharp) > psnr(plain, PAIR.sharp) - 1


def test_a_raw_file_is_restored_in_light_and_written_for_display(pair):
    write_dng(Path("in.dng"), pair.blurred)
    assert main(["deblur", "in.dng"]) == 0
    light = ((tifffile.imread("in_sharp.tif")[..., 1] / 65535 + 0.055) / 1.055) ** 2.4
    light *= pair.sharp.mean() / light.mean()
    assert psnr(light, pair.sharp) > psnr(pair.blurred, pair.sharp) + 2


def test_a_field_is_saved_drawn_and_given_back():
    first = ["--blur", "varying", "--always", "--save-kernel", "field.npz", "--compare", "both.png"]
    assert main(["deblur", "in.png", "-o", "a.png", *first]) == 0
    assert main(["deblur", "in.png", "-o", "b.png", "--kernel", "field.npz"]) == 0
    assert psnr(np.asarray(Image.open("a.png")) / 255, np.asarray(Image.open("b.png")) / 255) > 50
    assert (np.asarray(Image.open("both.png"))[:190, :220].max(2) == 0).mean() > 0.1
    Image.fromarray(PIXELS[:100]).save("other.png")
    assert main(["deblur", "other.png", "--kernel", "field.npz"]) == 1


def test_a_cameras_exif_tells_the_tone_curve():
    tags = Image.Exif()
    tags[271] = "Maker"
    Image.fromarray(PIXELS).save("camera.jpg", exif=tags)
    found = [
        photo_analysis.gamma_of(photos.read_photo(Path(name))) for name in ("camera.jpg", "in.png")
    ]
    assert found == [2.2, None]


def test_importing_and_calling_leave_the_random_state_alone():
    script = """
import random, numpy as np, torch
states = lambda: (random.getstate(), list(np.random.get_state()[1]), bytes(torch.get_rng_state()))
before = states()
import unrolled
unrolled.deblur(np.asarray(__import__("PIL.Image").Image.open("in.png")))
unrolled.save(unrolled.load("camera"), "copy.yaml")
print(states() == before)
"""
    assert python("-c", script, cwd=Path.cwd()).stdout == "True\n"
