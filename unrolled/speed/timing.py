"""Timing a call, or a command in a process of its own."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import torch
from torch.utils.benchmark import Timer

from unrolled.errors import UnrolledError

Found = TypeVar("Found")


class Measurement(NamedTuple):
    seconds: float
    megabytes: float | None = None
    fft_share: float | None = None


def megabytes(peak_resident: int) -> float:
    """macOS counts it in bytes, and Linux in kilobytes."""
    return peak_resident * (1 if sys.platform == "darwin" else 1024) / 1e6


def own_megabytes() -> float | None:
    """This process's peak so far, where the system tells it."""
    if sys.platform == "win32":
        return None
    import resource

    return megabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def median_seconds(call: Callable[[], object], repeats: int) -> float:
    """Of about ``repeats`` calls, after one to warm up."""
    start = time.perf_counter()
    call()
    once = time.perf_counter() - start
    timer = Timer("call()", globals={"call": call}, num_threads=torch.get_num_threads())
    return timer.blocked_autorange(min_run_time=once * repeats).median


def fft_unit() -> float:
    """Seconds for one ``rfft2`` and ``irfft2`` of 256×256 float32, on the current threads."""
    plane = torch.rand(256, 256)
    return median_seconds(lambda: torch.fft.irfft2(torch.fft.rfft2(plane)), 1000)


def with_unit(job: Callable[[], Found]) -> tuple[Found, float]:
    """A shared machine's pace drifts, so the unit is measured just before and after the job."""
    before, found = fft_unit(), job()
    return found, (before + fft_unit()) / 2


def fft_share(call: Callable[[], object]) -> float:
    """Of the time inside torch's operators."""
    with torch.autograd.profiler.profile() as profile:
        call()
    events = profile.key_averages()
    in_ffts = sum(event.cpu_time_total for event in events if event.key.startswith("aten::_fft_"))
    return float(in_ffts / sum(event.self_cpu_time_total for event in events))


def run_python(
    arguments: Sequence[str], threads: int, folder: Path | None = None
) -> tuple[Measurement, str]:
    """Wall time and peak memory of a whole process, and what it printed."""
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "MKL_NUM_THREADS": str(threads)}
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments],
        env=environment,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        printed = process.stdout.read() if process.stdout else ""
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            memory = megabytes(usage.ru_maxrss)
        else:  # Windows.
            status, memory = process.wait(), None
    if status:
        raise UnrolledError(f"a timed command failed: {printed.strip()[-300:]}")
    return Measurement(time.perf_counter() - start, memory), printed


def run_call(kind: str, repeats: int, *arguments: object) -> str:
    """What one of ``calls`` prints, in a fresh process."""
    request = json.dumps([kind, repeats, arguments])
    return run_python(["-m", "unrolled.speed.calls", request], threads=1)[1]
