import ast
import zipfile

from tests.helpers import ROOT, python, write_pairs

BELOW = {"ops": set(), "physics": {"ops"}, "core": {"ops", "physics"}}
BELOW["networks"] = BELOW["core"] | {"core"}
BELOW |= {name: BELOW["networks"] | {"networks"} for name in ("methods", "non_blind", "store")}
BELOW["pipeline"] = BELOW["methods"] | {"methods", "non_blind"}
BELOW["files"] = BELOW["core"]
BELOW["figures"] = BELOW["data"] = BELOW["networks"] | {"files"}


def test_imports_point_one_way():
    for layer, allowed in BELOW.items():
        for path in (ROOT / "unrolled" / layer).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
            used = {name.split(".")[1] for name in modules if name.startswith("unrolled.")}
            assert used - allowed <= {layer, "errors", "limits", "atomic", "paths", "devices"}, path


def test_the_wheel_runs_all_three_commands_from_an_empty_folder(tmp_path):
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path)
    site, work = tmp_path / "site", tmp_path / "work"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    work.mkdir()
    own = write_pairs(tmp_path / "own", ["one"])

    def run(command, *arguments):
        script = (
            "import sys, importlib.metadata as m, unrolled;"
            f"assert unrolled.__file__.startswith({str(site)!r});"
            f"sys.exit(m.distribution('unrolled').entry_points[{command!r}].load()())"
        )
        python("-c", script, *arguments, cwd=work, PYTHONPATH=str(site))

    run("unrolled", "deblur", own / "blurred" / "one.png", "-o", "sharp.png")
    run("unrolled-train", "debug=quick", "output=trained")
    run("unrolled-evaluate", "data=pairs", f"data.root={own}", "checkpoint=trained/weights.pt")
    assert (work / "sharp.png").exists() and list(work.glob("runs/evaluate/*/report.html"))


def test_a_command_still_collects_its_own_garbage():
    script = (
        "import gc, weakref; from unrolled.startup import import_for_good;"
        "import_for_good('json'); ring = type('Ring', (), {})(); ring.me = ring;"
        "seen = weakref.ref(ring); del ring; litter = [[] for _ in range(100_000)];"
        "print(seen(), gc.get_freeze_count() > 0)"
    )
    assert python("-c", script).stdout == "None True\n"
