"""The timed calls. Each runs in a fresh process, so that its peak memory is its own."""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch

from unrolled import api, models
from unrolled.allocator import keep_freed_memory
from unrolled.data.demo import shaken_astronaut
from unrolled.data.pairs import Camera, SyntheticPairs
from unrolled.data.published import levin
from unrolled.data.scenes import generate_scene
from unrolled.files.photo import Photo
from unrolled.files.writing import write_photo
from unrolled.paths import CONFIGS
from unrolled.preview.session import Session, Source
from unrolled.preview.settings import Settings
from unrolled.speed.timing import fft_share, median_seconds, own_megabytes
from unrolled.store.schedule_files import read_document
from unrolled.training.losses import ErrorRatioLoss
from unrolled.training.regimes import backprop


def kernel_call(method: str, width: int, height: int, size: int) -> Callable[[], object]:
    grey = shaken_astronaut(height, width)[..., 1].copy()
    return partial(api.estimate_kernel, grey, size, models.load(method))


def levin_call(method: str, root: str) -> Callable[[], object]:
    """The kernels of all the captures."""
    solver, captures = models.load(method), [read().blurred for read in levin(root).cases.values()]
    return lambda: [api.estimate_kernel(capture, 31, solver) for capture in captures]


def strength_call(path: str) -> Callable[[], object]:
    """The server's part in a move of the preview's slider, which is the same for any method."""
    keep_freed_memory()
    (session := Session([Source(path, Path(path))])).open([0])
    found = session.analyse(Settings(method="fast", always=True))
    found.analysis.render()
    return lambda: session.compared(found, found.analysis.render(0.6), False, Path(path).parent)


def training_call(part: str) -> Callable[[], object]:
    """For one batch of the default's training: its ``pairs``, ``forward`` or ``step``."""
    settings = read_document(CONFIGS / "experiment" / "default.yaml")["data"]
    scenes = [torch.from_numpy(generate_scene(np.random.default_rng(0)))]
    source = SyntheticPairs(
        scenes, settings["geometries"], Camera(**settings["camera"]), range(1), 0
    )
    solver: Any = models.load("default")
    pairs, optimiser = source[0], torch.optim.Adam(solver.parameters(), 1e-6, foreach=True)

    def step() -> None:
        for loss in backprop(solver, pairs, ErrorRatioLoss(1.0), truncate=2):
            optimiser.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(solver.parameters(), 1.0)
            optimiser.step()

    forward = torch.no_grad()(partial(solver, pairs.blurred, pairs.kernel.shape[-1]))
    calls: dict[str, Callable[[], object]] = {
        "pairs": lambda: source[0],
        "forward": forward,
        "step": step,
    }
    return calls[part]


_CALLS: dict[str, Callable[..., Callable[[], object]]] = {
    "kernel": kernel_call,
    "levin": levin_call,
    "strength": strength_call,
    "training": training_call,
}


def _main(kind: str, repeats: int, arguments: list[Any]) -> None:
    if kind == "photograph":
        path, width, height, window, seed = arguments
        write_photo(Photo(shaken_astronaut(height, width, window, seed), "RGB"), Path(path))
        return
    call = _CALLS[kind](*arguments)
    seconds = median_seconds(call, repeats)
    # Before the profiler, which holds much memory of its own.
    peak = own_megabytes()
    share = None if kind == "levin" else fft_share(call)  # So many events would take minutes.
    print("\n" + json.dumps([seconds, peak, share]))


if __name__ == "__main__":
    _main(*json.loads(sys.argv[1]))
