"""The page, in a real browser, against a real server."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.helpers import chromium, python, write_dng
from tests.pipeline.cases import Case, photograph

pytestmark = pytest.mark.browser
MARKUP = "<img src=x onerror=alert(1)> $(x) 'a'.png"
expect.set_options(timeout=45_000)


@contextmanager
def opened(folder, *names):
    """On the way out it checks that nothing left the computer, and that nothing is left behind."""
    executable, scratch, strays = chromium(), folder / "scratch", []
    scratch.mkdir()
    command = [sys.executable, "-m", "unrolled", "preview", *names, "--no-browser"]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "TMPDIR": str(scratch)}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline().decode())[0]
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(executable_path=executable).new_page()
                page.set_default_timeout(45_000)
                own = (address, "data:", "blob:")
                page.on("request", lambda r: r.url.startswith(own) or strays.append(r.url))
                page.on("dialog", lambda dialog: (strays.append(dialog.message), dialog.dismiss()))
                page.goto(address)
                yield page, address
        finally:
            server.terminate()
    assert strays == [] and list(scratch.glob("unrolled-*")) == []


def after(page):
    return page.locator("#compare img").last.get_attribute("src")


def saved(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save").click()
    return download.value


def test_what_is_steered_and_saved_is_what_the_printed_command_writes(tmp_path):
    (camera := Image.Exif())[271] = "Maker"
    pixels = photograph(Case("astronaut", 144, 11, 3, 2.2))[0]
    Image.fromarray(pixels).save(tmp_path / "my shot.jpg", quality=97, exif=camera)
    with opened(tmp_path, "my shot.jpg") as (page, _):
        command = page.locator("#command textarea")
        expect(page.get_by_label("Verdict", exact=True)).to_have_value(re.compile("^Restored"))
        pictures = [after(page)]
        page.get_by_label("number input for Strength").fill("0.6")
        expect(command).to_have_value("unrolled deblur 'my shot.jpg' --strength 0.6")
        pictures.append(after(page))

        page.get_by_role("tab", name="Mark on the picture").click()
        picture = page.locator("#map img")
        for share in (0.1, 0.8):
            box, drawn = picture.bounding_box(), picture.get_attribute("src")
            side = min(box["width"], box["height"])
            place = {
                axis: box[n] / 2 + side * (share - 0.5)
                for axis, n in (("x", "width"), ("y", "height"))
            }
            picture.click(position=place)
            expect(picture).not_to_have_attribute("src", drawn)
        expect(command).to_have_value(re.compile(r"--region 1[3-5],1[3-5],10[0-2],10[0-2] "))

        page.get_by_role("tab", name="Before and after").click()
        pictures.append(after(page))
        page.locator("#candidates img").nth(1).click()
        expect(command).to_have_value(re.compile("--candidate 1"))
        assert len({*pictures, after(page)}) == 4
        (download := saved(page)).save_as(tmp_path / "downloaded")
        words = shlex.split(command.input_value())
    python("-m", *words, cwd=tmp_path)
    written = tmp_path / download.suggested_filename
    assert written.read_bytes() == (tmp_path / "downloaded").read_bytes()
    assert Image.open(written).getexif()[271] == "Maker"


def test_bad_files_markup_cancelling_and_strangers_leave_the_page_whole(tmp_path):
    Image.new("L", (40, 40), 90).save(tmp_path / MARKUP)
    (tmp_path / "bad.jpg").write_text("no picture")
    shaken = photograph(Case("astronaut", 256, 11, 3, 2.2))[0]
    Image.fromarray(np.tile(shaken, (6, 6, 1))).save(tmp_path / "large.jpg")
    with opened(tmp_path, MARKUP) as (page, address):
        verdict, drop = page.get_by_label("Verdict", exact=True), page.locator("input[type=file]")
        expect(verdict).to_have_value(re.compile("no detail"))
        assert shlex.split(page.locator("#command textarea").input_value())[2] == MARKUP

        drop.first.set_input_files(tmp_path / "bad.jpg")
        expect(verdict).to_have_value(re.compile("^unrolled: bad.jpg: it is not a JPEG"))
        drop.first.set_input_files(tmp_path / "large.jpg")
        expect(page.get_by_text("measuring the blur")).to_be_visible()
        page.get_by_role("button", name="Cancel").click()
        expect(verdict).to_have_value(re.compile("^Cancelled"))
        drop.first.set_input_files(tmp_path / MARKUP)
        expect(verdict).to_have_value(re.compile("no detail"))
        assert shlex.split(page.locator("#command textarea").input_value())[2] == MARKUP
        assert saved(page).path().read_bytes() == (tmp_path / MARKUP).read_bytes()
        assert page.locator("img[src=x]").count() == 0

        def status(path, **headers):
            return page.request.get(address + path, headers=headers).status

        assert status("/config") == 200 and status(f"/gradio_api/file={tmp_path}/bad.jpg") == 403
        assert status("/config", origin="http://localhost:1") == 403
        assert status("/config", host="localhost:1") == 403


def test_frames_are_merged_as_the_printed_command_does_and_a_raw_file_opens(tmp_path):
    for name, seed in (("a.png", 3), ("b.png", 4)):
        Image.fromarray(photograph(Case("camera", 128, 11, seed))[0]).save(tmp_path / name)
    write_dng(tmp_path / "raw.dng", photograph(Case("camera", 128, 11, 3))[0] / 255)
    with opened(tmp_path, "a.png", "b.png") as (page, _):
        command = page.locator("#command textarea")
        expect(command).to_have_value("unrolled deblur a.png")
        page.get_by_label("Merge it with").click()
        page.get_by_role("option", name="b.png").click()
        expect(command).to_have_value("unrolled merge a.png b.png")
        page.keyboard.press("Escape")
        (download := saved(page)).save_as(tmp_path / "downloaded")
        page.locator("input[type=file]").first.set_input_files(tmp_path / "raw.dng")
        expect(command).to_have_value("unrolled deblur raw.dng")
        assert saved(page).suggested_filename == "raw_sharp.tif"
    python("-m", "unrolled", "merge", "a.png", "b.png", cwd=tmp_path)
    written = tmp_path / download.suggested_filename
    assert written.read_bytes() == (tmp_path / "downloaded").read_bytes()
