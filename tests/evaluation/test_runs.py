import csv
import json
import shutil

import numpy as np
import pytest
from PIL import Image

import unrolled
from tests.helpers import configured, python, unavailable, write_pairs
from unrolled import UnrolledError
from unrolled.evaluation import protocol, tables
from unrolled.evaluation.results import Record, Results, load_results

HOSTILE = "=<img src=x onerror=alert(1)> $a_b|c"


@pytest.fixture
def arguments(tmp_path):
    root = write_pairs(tmp_path / "set")
    cache, output = f"cache={tmp_path / 'cache'}", f"output={tmp_path / 'out'}"
    return ["data=pairs", f"data.root={root}", "kernel_size=15", cache, output]


def scores(results):
    return [(r.method, r.case, r.psnr, r.ssim, r.error_ratio) for r in results.records]


def test_a_killed_run_resumes_without_redoing_its_work(arguments, monkeypatch):
    calls, estimate = [], protocol.api.estimate_kernel

    def dies_once(*given, **options):
        calls.append(1)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return estimate(*given, **options)

    monkeypatch.setattr(protocol.api, "estimate_kernel", dies_once)
    with pytest.raises(KeyboardInterrupt):
        configured("evaluate", *arguments, "method=fast")
    assert len(configured("evaluate", *arguments, "method=fast").records) == 3
    assert len(calls) == 4


def test_the_cache_never_serves_other_weights_data_or_settings(arguments, tmp_path):
    solver, path = unrolled.load("l1-l2"), tmp_path / "weights.pt"

    def psnr(*more):
        unrolled.save(solver, path)
        return (
            configured("evaluate", *arguments, f"checkpoint={path}", "only=one", *more)
            .records[0]
            .psnr
        )

    seen = [psnr(), psnr("kernel_size=13"), psnr("non_blind=hyper-laplacian"), psnr("noise=0.01")]
    solver.stage.kernel_step.ridge.value.assign(500.0)
    seen.append(psnr())
    for part in ("blurred", "sharp"):
        file = tmp_path / "set" / part / "one.png"
        Image.open(file).point(lambda value: value * 0.9).save(file)
        seen.append(psnr())
    assert len(set(seen)) == len(seen)


def test_a_failure_is_recorded_and_scored_as_the_blurred_input(arguments, tmp_path):
    outside = shutil.copytree(tmp_path / "set" / "kernels", tmp_path / "theirs")
    (outside / "two.npy").write_text("damaged")
    with pytest.raises(UnrolledError, match="1 of 6 results are failures"):
        configured("evaluate", *arguments, "method=blurred", f"kernels={outside}")
    groups = load_results(tmp_path / "out" / "results.json").by_method()
    failed, untouched = groups["theirs"][2], groups["blurred"][2]
    assert "two.npy" in failed.failure and failed.psnr == untouched.psnr
    assert groups["theirs"][0].error_ratio == pytest.approx(1, abs=0.01)


def test_a_partial_set_says_so_and_its_kernels_can_be_scored_again(arguments, tmp_path):
    first = configured("evaluate", *arguments, "method=fast", "exclude=two")
    assert "partial: 2 of 3" in json.loads((tmp_path / "out/results.json").read_text())["title"]
    again = configured(
        "evaluate", *arguments, f"kernels={tmp_path / 'out/kernels.npz'}", "exclude=two"
    )
    np.testing.assert_allclose(
        *([r.psnr for r in run.records] for run in (first, again)), atol=0.01
    )


def test_two_processes_give_the_numbers_of_one(arguments, tmp_path):
    arguments += ["method=[fast,truth]", "cache=null"]
    python("evaluate.py", *arguments, "devices=2")
    parallel = load_results(tmp_path / "out" / "results.json")
    assert scores(parallel) == scores(configured("evaluate", *arguments))
    assert len(parallel.records) == 6


def test_names_stay_text_in_csv_markdown_and_latex():
    results = Results("set", 1, "protocol", [Record(HOSTILE, "@case", 30.0)])
    row = list(csv.reader(tables.as_csv(results).splitlines()))[1]
    assert row[:2] == [f"'{HOSTILE}", "'@case"]
    table = tables.summary_table(results)
    assert r"=\<img src=x onerror=alert(1)> \$a\_b\|c" in tables.as_markdown(table)
    assert r"\$a\_b\textbar{}c" in tables.as_latex(table, "")


@pytest.mark.browser
def test_the_report_shows_everything_in_a_browser_and_loads_nothing(arguments, tmp_path):
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    executable = next(found, None) or unavailable("there is no Chromium on PATH")
    outside = shutil.copytree(tmp_path / "set" / "kernels", tmp_path / HOSTILE)
    configured("evaluate", *arguments, "method=fast", f"kernels='{outside}'")
    requests = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=executable).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "out" / "report.html").as_uri())
        assert page.locator("#summary td:first-child").all_inner_texts() == ["fast", HOSTILE]
        counts = [page.locator(part).count() for part in (".chart", ".mosaic img", ".worst img")]
        assert counts == [2, 6, 6]
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        page.get_by_text("Show the table").click()
        assert page.locator("#cases tbody tr").last.is_visible()
    assert len([url for url in requests if not url.startswith("data:")]) == 1
