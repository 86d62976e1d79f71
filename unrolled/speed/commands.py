"""Whole commands, timed from start to exit."""

import shutil
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from unrolled.speed.timing import Measurement, run_call, run_python

# Width, height, and the shake's window, of which it spans three quarters.
_SIZES = {
    "1.2": (1265, 949, 41),
    "12": (4000, 3000, 41),
    "24": (6000, 4000, 41),
    "long": (4000, 3000, 187),
    "sharp": (4000, 3000, 1),
}


def _median(runs: Sequence[Measurement]) -> Measurement:
    seconds = statistics.median(run.seconds for run in runs)
    return Measurement(seconds, max(run.megabytes or 0 for run in runs) or None)


@dataclass(frozen=True)
class Commands:
    """Their files go in ``work``. With ``checkout``, it is that folder's Unrolled that runs."""

    work: Path
    repeats: int
    checkout: Path | None = None

    def picture(self, size: str, seed: int = 4) -> Path:
        if not (path := self.work / f"{size}-{seed}.jpg").exists():
            run_call("photograph", 0, str(path), *_SIZES[size], seed)
        return path

    def _timed(self, threads: int, *words: object) -> Measurement:
        arguments = ["-m", "unrolled", *map(str, words), "--force"]
        runs = [run_python(arguments, threads, self.checkout)[0] for _ in range(self.repeats)]
        return _median(runs)

    def deblur(self, size: str, method: str, threads: int, copies: int = 1) -> Measurement:
        source = self.picture(size)
        inputs = [shutil.copy(source, self.work / f"{index}.jpeg") for index in range(copies)]
        return self._timed(threads, "deblur", *inputs, "--method", method)

    def deblur_each(self, photographs: Sequence[Path], threads: int) -> Measurement:
        """The median over the photographs."""
        target = self.work / "restored.png"
        return _median(
            [self._timed(threads, "deblur", path.resolve(), "-o", target) for path in photographs]
        )

    def merge(self, size: str, frames: int, threads: int) -> Measurement:
        return self._timed(threads, "merge", *(self.picture(size, seed) for seed in range(frames)))
