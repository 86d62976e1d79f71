"""What every test set is reduced to."""

import os
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

import torch
from torch import Tensor

from unrolled.data.benchmark import Truth
from unrolled.errors import UnrolledError


@dataclass(frozen=True)
class Sample:
    blurred: Tensor
    """Channels × height × width."""
    truths: Callable[[], Iterable[Truth]]
    """Read on demand, since Köhler has hundreds for each picture. The best one counts."""
    kernel: Tensor | None
    file: Path | None = None
    """Of ``blurred``, if it is a photograph whose file may say more than its pixels."""
    frames: Sequence[Tensor] = ()
    """Of a burst, whose first is ``blurred``."""


def _with_noise(load: Callable[[], Sample], name: str, noise: float) -> Sample:
    sample, generator = load(), torch.Generator().manual_seed(zlib.crc32(os.fsencode(name)))
    clean = sample.frames or [sample.blurred]
    noisy = [(p + noise * torch.randn(p.shape, generator=generator)).clamp(0, 1) for p in clean]
    return replace(sample, blurred=noisy[0], file=None, frames=noisy if sample.frames else ())


@dataclass(frozen=True)
class CaseSet:
    name: str
    cases: Mapping[str, Callable[[], Sample]]
    full_size: int
    """How many cases the whole set has."""
    reach: int = 10
    """The least shift that the alignment searches, in pixels."""

    def select(self, only: str, exclude: str | None) -> "CaseSet":
        """Each is a shell pattern, or several with ``|`` between them."""

        def fits(name: str, patterns: str | None) -> bool:
            return any(fnmatchcase(name, pattern) for pattern in (patterns or "").split("|"))

        cases = {
            n: load for n, load in self.cases.items() if fits(n, only) and not fits(n, exclude)
        }
        if not cases:
            raise UnrolledError(f"only= and exclude= leave none of the cases in {self.name}")
        return replace(self, cases=cases)

    def with_noise(self, noise: float) -> "CaseSet":
        if not noise:
            return self
        cases = {name: partial(_with_noise, load, name, noise) for name, load in self.cases.items()}
        return replace(self, name=f"{self.name} with {100 * noise:g}% noise added", cases=cases)
