"""``unrolled benchmark``."""

import json
import shutil
import statistics
import tempfile
from argparse import Namespace
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

import torch

from unrolled.atomic import write_bytes
from unrolled.errors import UnrolledError
from unrolled.evaluation import tables
from unrolled.evaluation.results import load_results
from unrolled.evaluation.summary import summarise
from unrolled.figures import plots
from unrolled.paths import shipped_names
from unrolled.speed.calls import kernel_call
from unrolled.speed.peer import peer_table
from unrolled.speed.timing import Measurement, median_seconds, run_python, with_unit

# Width, height, and the shake's window, of which it spans three quarters.
_SIZES = {
    "1.2": (1265, 949, 41),
    "12": (4000, 3000, 41),
    "24": (6000, 4000, 41),
    "long": (4000, 3000, 187),
}
_FOLDER_COPIES = 8
_RATIOS = {
    "ten times the pixels": ("12 MP, default, 2 threads", "1.2 MP, default, 2 threads"),
    "long shake over short": ("12 MP, long shake, 2 threads", "12 MP, default, 2 threads"),
    "two threads, large picture": ("12 MP, default, 1 thread", "12 MP, default, 2 threads"),
    "two threads, folder": ("folder, default, 1 thread", "folder, default, 2 threads"),
    "training step over its forward pass": ("training: step", "training: forward"),
    "making pairs over a training step": ("training: pairs", "training: step"),
}


def _in_process(kind: str, repeats: int, *arguments: object) -> str:
    request = json.dumps([kind, repeats, arguments])
    return run_python(["-m", "unrolled.speed.calls", request], threads=1)[1]


def _call(kind: str, repeats: int, *arguments: object) -> Measurement:
    lines = _in_process(kind, 3 * repeats, *arguments).splitlines()
    return Measurement(*json.loads(next(line for line in reversed(lines) if line.startswith("["))))


def _command(
    work: Path, repeats: int, size: str, method: str, threads: int, copies: int
) -> Measurement:
    source = work / f"{size}.jpg"
    if not source.exists():
        _in_process("photograph", 0, str(source), *_SIZES[size])
    inputs = [str(shutil.copy(source, work / f"{index}.jpeg")) for index in range(copies)]
    arguments = ["-m", "unrolled", "deblur", *inputs, "--force", "--method", method]
    runs = [run_python(arguments, threads)[0] for _ in range(repeats)]
    seconds = statistics.median(run.seconds for run in runs)
    return Measurement(seconds, max(run.megabytes or 0 for run in runs) or None)


def _jobs(work: Path, repeats: int) -> dict[str, Callable[[], Measurement]]:
    kernel, command = partial(_call, "kernel", repeats), partial(_command, work, repeats)
    jobs = {
        "kernel, default, 255×255, size 31": partial(kernel, "default", 255, 255, 31),
        "kernel, fast, 255×255, size 31": partial(kernel, "fast", 255, 255, 31),
        "kernel, default, 1024×768, size 51": partial(kernel, "default", 1024, 768, 51),
        "1.2 MP, default, 2 threads": partial(command, "1.2", "default", 2, 1),
        "12 MP, default, 2 threads": partial(command, "12", "default", 2, 1),
        "12 MP, default, 1 thread": partial(command, "12", "default", 1, 1),
        "12 MP, long shake, 2 threads": partial(command, "long", "default", 2, 1),
        "12 MP, fast, 2 threads": partial(command, "12", "fast", 2, 1),
        "24 MP, default, 2 threads": partial(command, "24", "default", 2, 1),
        "folder, default, 2 threads": partial(command, "1.2", "default", 2, _FOLDER_COPIES),
        "folder, default, 1 thread": partial(command, "1.2", "default", 1, _FOLDER_COPIES),
    }
    parts = ("pairs", "forward", "step")
    return jobs | {f"training: {p}": partial(_call, "training", repeats, p) for p in parts}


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
        jobs = _jobs(Path(work), arguments.repeats).items()
        found = {name: with_unit(job) for name, job in jobs if fnmatchcase(name, arguments.jobs)}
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
    for name, (above, below) in _RATIOS.items():
        if above in found and below in found:
            print(f"{name}: {found[above][0].seconds / found[below][0].seconds:.2f}")
    return 0
