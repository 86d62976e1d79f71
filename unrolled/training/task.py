"""What training needs to know of a kind of model."""

from collections.abc import Iterator
from typing import Any

from torch import Tensor

from unrolled.data.pairs import Pairs

PICTURES = "images: blurred, restored, sharp"


class Task:
    batch_type: Any = Pairs
    score_names: tuple[str, ...] = ("loss", "psnr")

    def remember(self, start: Any) -> None:
        """The module as the run began, even if this resumes it."""

    def losses(self, batch: Any, progress: float) -> Iterator[Tensor]:
        """The optimiser steps once for each."""
        raise NotImplementedError

    def scores(self, batch: Any) -> tuple[Tensor, ...]:
        """For each of ``score_names``, a value for each picture."""
        raise NotImplementedError

    def pictures(self, batch: Any) -> dict[str, tuple[Tensor, ...]]:
        raise NotImplementedError

    def phase(self, batch: Any, progress: float) -> int:
        """Changes whenever other parameters take their turn."""
        return 0
