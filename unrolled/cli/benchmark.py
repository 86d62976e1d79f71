"""``unrolled benchmark``."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

import torch

from unrolled.atomic import write_bytes
from unrolled.data.published import levin
from unrolled.errors import UnrolledError
from unrolled.evaluation import tables
from unrolled.evaluation.results import load_results
from unrolled.evaluation.summary import summarise
from unrolled.figures import plots
from unrolled.paths import shipped_names
from unrolled.speed.calls import kernel_call
from unrolled.speed.commands import Commands
from unrolled.speed.peer import peer_table
from unrolled.speed.timing import Measurement, median_seconds, run_call, with_unit

_FOLDER_COPIES = 8
_OTHER = " (the other checkout)"
_RATIOS = {
    "ten times the pixels": ("12 MP, default, 2 threads", "1.2 MP, default, 2 threads"),
    "long shake over short": ("12 MP, long shake, 2 threads", "12 MP, default, 2 threads"),
    "two threads, large picture": ("12 MP, default, 1 thread", "12 MP, default, 2 threads"),
    "two threads, folder": ("folder, default, 1 thread", "folder, default, 2 threads"),
    "training step over its forward pass": ("training: step", "training: forward"),
    "making pairs over a training step": ("training: pairs", "training: step"),
}


Jobs = dict[str, Callable[[], Measurement]]


def _call(kind: str, repeats: int, *arguments: object) -> Measurement:
    lines = run_call(kind, 3 * repeats, *arguments).splitlines()
    return Measurement(*json.loads(next(line for line in reversed(lines) if line.startswith("["))))


def _levin_kernel(method: str, root: Path) -> Measurement:
    count, whole = len(levin(str(root)).cases), _call("levin", 1, method, str(root))
    return whole._replace(seconds=whole.seconds / count)


def _deblur_jobs(commands: Commands, photographs: list[Path]) -> Jobs:
    """Those that any release can run."""
    deblur = commands.deblur
    own = {"your photographs, median, 1 thread": partial(commands.deblur_each, photographs, 1)}
    return (own if photographs else {}) | {
        "1.2 MP, default, 2 threads": partial(deblur, "1.2", "default", 2),
        "12 MP, default, 2 threads": partial(deblur, "12", "default", 2),
        "12 MP, default, 1 thread": partial(deblur, "12", "default", 1),
        "12 MP, long shake, 2 threads": partial(deblur, "long", "default", 2),
        "12 MP, sharp, 2 threads": partial(deblur, "sharp", "default", 2),
        "12 MP, fast, 2 threads": partial(deblur, "12", "fast", 2),
        "24 MP, default, 2 threads": partial(deblur, "24", "default", 2),
        "folder, default, 2 threads": partial(deblur, "1.2", "default", 2, _FOLDER_COPIES),
        "folder, default, 1 thread": partial(deblur, "1.2", "default", 1, _FOLDER_COPIES),
    }


def _jobs(work: Path, arguments: Namespace) -> Jobs:
    repeats, photographs = arguments.repeats, arguments.photographs
    kernel, commands = partial(_call, "kernel", repeats), Commands(work, repeats)
    jobs: Jobs = {
        "kernel, default, 255×255, size 31": partial(kernel, "default", 255, 255, 31),
        "kernel, fast, 255×255, size 31": partial(kernel, "fast", 255, 255, 31),
        "kernel, default, 1024×768, size 51": partial(kernel, "default", 1024, 768, 51),
        **_deblur_jobs(commands, photographs),
        "merge, 3 frames of 1.2 MP, 2 threads": partial(commands.merge, "1.2", 3, 2),
        "merge, 10 frames of 12 MP, 2 threads": partial(commands.merge, "12", 10, 2),
        "preview, another strength, 12 MP": lambda: _call(
            "strength", repeats, str(commands.picture("12"))
        ),
    }
    for method in ("default", "fast") if arguments.levin else ():
        jobs[f"kernel, {method}, Levin's mean"] = partial(_levin_kernel, method, arguments.levin)
    parts = ("pairs", "forward", "step")
    jobs |= {f"training: {p}": partial(_call, "training", repeats, p) for p in parts}
    chosen = {name: job for name, job in jobs.items() if fnmatchcase(name, arguments.jobs)}
    if arguments.against is None:
        return chosen
    if not (arguments.against / "unrolled" / "__main__.py").is_file():
        raise UnrolledError(f"{arguments.against} is not a checkout of Unrolled")
    theirs = _deblur_jobs(Commands(work, repeats, arguments.against), photographs)
    return chosen | {name + _OTHER: job for name, job in theirs.items() if name in chosen}


def _plot(results: Path, picture: Path, repeats: int) -> None:
    points = []
    for row in summarise(load_results(results)):
        if row.method in shipped_names("method") and row.psnr is not None:
            call = kernel_call(row.method, 255, 255, 31)
            seconds, unit = with_unit(partial(median_seconds, call, 3 * repeats))
            points.append((row.method, seconds / unit, row.psnr))
            print(f"{row.method}: {seconds / unit:,.0f} units, {seconds:.2f} s, {row.psnr:.2f} dB")
    write_bytes(picture, plots.to_png(plots.quality_against_time(points, "FFT units")))


def run(arguments: Namespace) -> int:
    torch.set_num_threads(1)
    if arguments.plot:
        _plot(arguments.plot[0], arguments.plot[1], arguments.repeats)
        return 0
    with tempfile.TemporaryDirectory() as work:
        found = {name: with_unit(job) for name, job in _jobs(Path(work), arguments).items()}
    if with_peer := fnmatchcase("peer", arguments.jobs):
        print(tables.as_markdown(peer_table(arguments.repeats)), end="\n\n")
    if with_peer and not found:
        return 0
    if not found:
        raise UnrolledError(f"no job's name matches '{arguments.jobs}'; try 'kernel*'")
    table = [["Job", "FFT units", "Seconds", "Unit (ms)", "Peak MB", "In FFTs"]]
    for name, ((seconds, peak, share), unit) in found.items():
        in_ffts = "" if share is None else f"{share:.0%}"
        times = [f"{seconds / unit:,.0f}", f"{seconds:.3g}", f"{1000 * unit:.3f}"]
        table.append([name, *times, f"{peak:,.0f}", in_ffts])
    print(tables.as_markdown(table))
    against = {f"{name}, over the other checkout's": (name, name + _OTHER) for name in found}
    for name, (above, below) in (_RATIOS | against).items():
        if above in found and below in found:
            print(f"{name}: {found[above][0].seconds / found[below][0].seconds:.2f}")
    return 0
