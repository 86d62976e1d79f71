"""With no options, nothing leaks, and every picture is restored or accounted for."""

import io
import os
import shutil
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage import data

from tests.cli.inputs import PAIR, PIXELS, QUICKLY
from tests.helpers import hook_kernel, psnr, python, shake
from unrolled import photos
from unrolled.cli.main import main
from unrolled.files.hdr import HDR_CURVES
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.files.writing import write_photo


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("in")
    Image.fromarray(PIXELS).save("in/a.png")
    np.save("kernel.npy", PAIR.kernel)
    return tmp_path


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o644])
def test_no_one_may_read_a_result_who_may_not_read_its_source(mode):
    os.chmod("in/a.png", mode)
    Path("plain").touch()
    extras = ["--compare", "both.jpg", "--save-kernel", "k.npy"]
    assert main(["deblur", "in/a.png", *QUICKLY, *extras]) == 0
    modes = {os.stat(name).st_mode & 0o777 for name in ("in/a_sharp.png", "both.jpg", "k.npy")}
    assert modes == {mode & os.stat("plain").st_mode}


@pytest.mark.parametrize("output", [[], ["-o", "out.webp"], ["-o", "out.heic"], ["-o", "out.avif"]])
def test_unchanged_means_the_same_pixels(output, capsys):
    Image.fromarray(sharp := data.astronaut()[:256, 100:356]).save("sharp.jpg", "PNG")
    assert main(["deblur", "sharp.jpg", *output]) == 0
    printed = capsys.readouterr()
    assert "unchanged" in printed.err
    np.testing.assert_array_equal(read_photo(Path(printed.out.strip())).pixels, sharp)


def test_a_lossy_conversion_is_not_called_unchanged(capsys):
    Image.new("L", (40, 40), 90).save("flat.png")
    assert main(["deblur", "flat.png", "-o", "flat.jpg"]) == 0
    assert "only converted to JPEG" in capsys.readouterr().err


def test_every_picture_in_a_folder_is_restored_or_named(capsys):
    os.mkdir("in/trip")
    for name in ("trip/b.png", "bare", "a_sharp.png", "c.png_large", ".hidden.png"):
        shutil.copy("in/a.png", f"in/{name}")
    Path("in/notes").write_text("BMW, 1999")
    assert main(["deblur", "in", "-o", "in/out", *QUICKLY]) == 0
    assert sorted(os.listdir("in/out")) == ["a_sharp.png", "bare_sharp"]
    lines = [line for line in capsys.readouterr().err.splitlines() if "passed over" in line]
    named = [Path(line.split(": ")[1]).name for line in lines]
    assert named == [".hidden.png", "a_sharp.png", "c.png_large", "trip"]


def test_files_are_told_apart_where_the_disk_gives_them_no_numbers(monkeypatch):
    def without_number(*given, stat=os.stat, **options):
        mode, _, *rest = stat(*given, **options)
        return os.stat_result((mode, 0, *rest))

    shutil.copy("in/a.png", "in/b.png")
    monkeypatch.setattr(os, "stat", without_number)
    assert main(["deblur", "in", "-o", "out", *QUICKLY]) == 0
    assert len(os.listdir("out")) == 2


def test_two_results_never_differ_by_case_alone(capsys):
    shutil.copy("in/a.png", "A.PNG")
    assert main(["deblur", "in/a.png", "A.PNG", "-o", "out", "--force", *QUICKLY]) == 1
    assert "two results" in capsys.readouterr().err and len(os.listdir("out")) == 1


def test_a_name_that_the_output_cannot_spell_does_not_end_the_run(monkeypatch):
    shutil.copy("in/a.png", "in/Łódź.png")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(log := io.BytesIO(), "cp1252"))
    assert main(["deblur", "in", *QUICKLY]) == 0
    assert rb"\u0141" in log.getvalue()


def test_a_read_only_folder_is_refused_once_and_before_the_work(monkeypatch, capsys):
    shutil.copy("in/a.png", "in/b.png")
    monkeypatch.setattr(os, "access", lambda *_: False)  # The tests may run as root.
    monkeypatch.delattr(photos, "read_photo")
    assert main(["deblur", "in", "-o", "out", *QUICKLY]) == 1
    assert capsys.readouterr().err == "unrolled: cannot write in out: it is read-only\n"


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_even_inside_a_finaliser_and_leaves_no_part(number, folder):
    script = f"""
import os, signal
from unrolled.cli.main import main
class Litter:
    def __del__(self):
        signal.raise_signal({int(number)})
signal.signal(signal.SIGINT, signal.default_int_handler)
os.fsync = lambda file: Litter() and None
main()
"""
    done = python("-c", script, "deblur", "in", *QUICKLY, cwd=folder, fails=True)
    assert (done.returncode, done.stderr, os.listdir("in")) == (128 + number, "", ["a.png"])


@pytest.mark.parametrize("number", [16, 18])
def test_an_hdr_picture_is_restored_in_light(number):
    light = (data.astronaut()[30:220, 130:350] / 255) ** 2.2 * (0.06 if number == 16 else 0.6)
    pair, noise = (
        shake(light, hook_kernel(), 0),
        np.random.default_rng(0).normal(size=(176, 206, 3)),
    )
    blurred, sharp = map(HDR_CURVES[number].to_values, pair[:2])
    photo = Photo(blurred + 0.002 * noise, "RGB", cicp=(9, number)).with_depth(np.uint16)
    write_photo(photo, Path("hdr.png"))
    scores = []
    for name, options in (("right.png", []), ("wrong.png", ["--gamma", "2.2"])):
        assert main(["deblur", "hdr.png", "--kernel", "kernel.npy", "-o", name, *options]) == 0
        scores.append(psnr(read_photo(Path(name)).colours(), sharp))
    assert scores[0] > max(psnr(blurred, sharp) + 6, scores[1] + 1.5)
