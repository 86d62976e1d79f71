import csv
import json
import shutil
from unittest.mock import Mock, patch

import numpy as np
import pytest
import torch
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf
from PIL import Image
from scipy import ndimage
from skimage import data, transform

import unrolled
from tests.helpers import ROOT, chromium, configured, python, write_pairs
from unrolled import UnrolledError
from unrolled.data.benchmark import inside
from unrolled.data.cases import CaseSet, Sample
from unrolled.evaluation import cache, protocol, run, tables
from unrolled.evaluation.metrics import quality
from unrolled.evaluation.results import Record, Results, load_results
from unrolled.evaluation.scorer import Scorer
from unrolled.evaluation.warped import warp
from unrolled.hydra_app import for_hydra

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

    executable = chromium()
    outside = shutil.copytree(tmp_path / "set" / "kernels", tmp_path / HOSTILE)
    configured("evaluate", *arguments, "method=fast", f"kernels='{outside}'")
    requests = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=executable).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "out" / "report.html").as_uri())
        assert page.locator("#summary td:first-child").all_inner_texts() == ["fast", HOSTILE]
        counts = [page.locator(part).count() for part in (".chart", "#grid .kernel", "#grid .crop")]
        assert counts == [2, 6, 6]
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        page.get_by_text("Show the table").click()
        assert page.locator("#cases tbody tr").last.is_visible()
    assert len([url for url in requests if not url.startswith("data:")]) == 1


def test_no_figure_is_reused_for_code_whose_settings_we_cannot_see(
    arguments, tmp_path, monkeypatch
):
    (tmp_path / "outside.py").write_text(
        "import os, torch\n"
        "gain = lambda: float(os.environ['GAIN'])\n"
        "metric = lambda picture, truth: gain()\n"
        "class Dim(torch.nn.Module):\n"
        "    def forward(self, x, *_):\n"
        "        return x * gain()\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    solver = unrolled.load("iterationwise")
    solver.stage.kernel_step.shrink = __import__("outside").Dim()
    assert cache.module_digest(solver) != cache.module_digest(solver)
    seen = []
    for gain in ("0.9", "0.5"):
        monkeypatch.setenv("GAIN", gain)
        first, second = (
            configured("evaluate", *arguments, "only=one", *more).records[0]
            for more in (["restorer=outside.Dim"], ["method=blurred", "+metrics.m=outside.metric"])
        )
        seen.append((first.psnr, second.metrics["m"]))
    assert seen[0][0] > seen[1][0] + 3 and [metric for _, metric in seen] == [0.9, 0.5]


def test_a_change_to_any_imported_code_empties_the_cache(tmp_path):
    script = "import inner; from unrolled.evaluation.cache import *\n"
    script += "print(Cache(Path('cache')).fetch('key', lambda: print('ran') or {'n': inner.N}))"
    seen = []
    for number in (1, None, 2):
        if number:
            (tmp_path / "inner.py").write_text(f"N = {number}")
        seen.append(python("-B", "-c", script, cwd=tmp_path).stdout)
    assert seen == ["ran\n{'n': 1}\n", "{'n': 1}\n", "ran\n{'n': 2}\n"]


def test_namesakes_are_both_scored_and_an_earlier_report_is_kept(arguments, tmp_path):
    first = configured("evaluate", *arguments, "restorer=[torch.tanh,torch.nn.functional.tanh]")
    assert list(first.by_method()) == ["torch.tanh", "torch.nn.functional.tanh"]
    for _ in range(2):
        configured("evaluate", *arguments, "method=blurred")
    (earlier,) = (tmp_path / "out" / "earlier").iterdir()
    assert load_results(earlier / "results.json") == first and (earlier / "report.html").exists()


def test_a_report_holds_no_ones_folders(arguments, tmp_path):
    home = tmp_path / "secret_name"
    unrolled.save(unrolled.load("fast"), home / "run" / "weights.pt")
    unrolled.save(unrolled.load("quick"), home / "final.pt")
    (shutil.copytree(tmp_path / "set" / "kernels", home / "theirs") / "two.npy").write_text("bad")
    given = [f"checkpoint={home}/run/weights.pt", f"kernels={home}/theirs"]
    with pytest.raises(UnrolledError, match="failures"):
        configured("evaluate", *arguments, *given, f"non_blind={home}/final.pt")
    assert list(load_results(tmp_path / "out" / "results.json").by_method()) == ["run", "theirs"]
    for path in (tmp_path / "out").iterdir():
        assert not any(name.encode() in path.read_bytes() for name in (home.name, tmp_path.name))


@pytest.mark.parametrize(("count", "cell"), [(2, "+1.00"), (5, "+1.00 (+1.00, +1.00)")])
def test_a_handful_of_cases_gets_no_interval(count, cell):
    records = [Record(m, str(n), n + (m == "b")) for m in "ab" for n in range(count)]
    assert tables.summary_table(Results("set", count, "", records))[2][-1] == cell


def test_koehlers_score_ignores_the_exposure():
    sharp = torch.tensor(data.camera()[100:200, 200:300] / 255)[None]
    picture = sharp.roll((2, -3), (1, 2)) + 0.02 * torch.randn(sharp.shape)
    sample = Sample(picture, lambda: [inside(sharp, 15)], None)
    alignment = OmegaConf.load(ROOT / "configs/evaluation/data/koehler.yaml").score
    bright, dark = (Scorer(alignment, 10, {})(sample, picture * g)["psnr"] for g in (1, 0.9))
    assert dark == pytest.approx(bright, abs=0.01) and bright > 33


def test_saved_pictures_score_the_same_as_a_folder_and_further_metrics_are_reported(
    arguments, tmp_path
):
    metric = "+metrics.l1=torch.nn.functional.l1_loss"
    first = configured(
        "evaluate", *arguments, "method=fast", "non_blind=own", "save_pictures=true", metric
    )
    assert (
        "l1" in (tmp_path / "out/table.tex").read_text()
        and 0 < first.records[0].metrics["l1"] < 0.1
    )
    assert (tmp_path / "out/error-ratios.pdf").read_bytes().startswith(b"%PDF")
    again = configured("evaluate", *arguments, f"pictures={tmp_path / 'out/pictures/fast'}")
    np.testing.assert_allclose(
        *([r.psnr for r in run.records] for run in (first, again)), atol=0.01
    )


def test_labels_are_the_shortest_ends_that_differ():
    names = ["fast", "runs/a/weights.pt", "runs/a/best.ckpt", "x/b/weights.pt", "y/b/weights.pt"]
    labels = Results("set", 1, "", [Record(name, "case") for name in names]).labels()
    assert list(labels.values()) == ["fast", "a", "a (best)", "x/b", "y/b"]


@pytest.mark.parametrize("name", ["2024", "1_000", "Prüfung (neu)", "a=b,c", "it's", "M\udcfcller"])
def test_a_path_reaches_the_config_as_it_was_typed(name):
    overrides = [for_hydra(f"data.root={name}"), for_hydra("kernels=[Ä,007]")]
    assert [o.value() for o in OverridesParser.create().parse_overrides(overrides)] == [
        name,
        ["Ä", "007"],
    ]


def test_the_command_takes_any_folder_and_names_one_that_it_cannot_write(tmp_path):
    write_pairs(tmp_path / "Prüfung M\udcfcller", ["one"])
    given = [ROOT / "evaluate.py", "data=pairs", "data.root=Prüfung M\udcfcller", "method=blurred"]
    python(*given, "output=2024", "cache=1e3", cwd=tmp_path)
    assert (tmp_path / "2024" / "report.html").exists() and (tmp_path / "1e3").is_dir()
    for key in ("output", "cache"):
        done = python(*given, f"{key}=2024/report.html/below", cwd=tmp_path, fails=True)
        assert "report.html" in done.stderr and "Traceback" not in done.stderr


def test_the_warped_score_undoes_a_homography_and_a_gain():
    sharp = ndimage.gaussian_filter(data.camera() / 255, 1)
    matrix = np.array([[1.004, 0.006, -7.3], [-0.005, 0.998, 4.6], [4e-6, -3e-6, 1]])
    moved = 0.9 * transform.warp(sharp, matrix, order=3)
    truth = inside(torch.tensor(sharp)[None], 50)
    assert quality(warp(torch.tensor(moved)[None], truth), truth.image).psnr > 48


@pytest.mark.data
@pytest.mark.parametrize(("name", "expected"), [("realblur", 31.91), ("saturated", 16.28)])
def test_the_warped_score_gives_the_inputs_their_known_figures(name, expected, data_root, tmp_path):
    given = [f"data={name}", f"data.root={data_root / name}", f"output={tmp_path}", "cache=null"]
    records = configured("evaluate", *given, "method=blurred").records
    # The figures come from another implementation, whose homographies differ a little.
    assert np.mean([record.psnr for record in records]) == pytest.approx(expected, abs=0.25)


def test_processes_wait_long_and_each_gets_cases_of_every_kernel():
    fabric = run._fabric(OmegaConf.create({"accelerator": "cpu", "devices": 2, "num_nodes": 1}))
    assert fabric.strategy._timeout.days >= 1
    cases, seen = CaseSet("set", dict.fromkeys(range(100)), 100), []
    rank = Mock(global_rank=0, world_size=4, is_global_zero=False)
    with patch("torch.distributed.all_gather_object"):
        run._score_all(rank, cases, [], Mock(score_case=lambda case, *_: seen.append(case)))
    assert len(seen) == 25 and {case % 4 for case in seen} == {0, 1, 2, 3}
