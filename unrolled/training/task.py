"""What training needs to know of a kind of model."""

from collections.abc import Iterator

from torch import Tensor

from unrolled.data.pairs import Examples

PICTURES = "images: blurred, restored, sharp"


class Task:
    score_names: tuple[str, ...] = ("loss", "psnr")

    def losses(self, pairs: Examples, progress: float) -> Iterator[Tensor]:
        """The optimiser steps once for each."""
        raise NotImplementedError

    def scores(self, pairs: Examples) -> tuple[Tensor, ...]:
        """For each of ``score_names``, a value for each picture."""
        raise NotImplementedError

    def pictures(self, pairs: Examples) -> dict[str, tuple[Tensor, ...]]:
        raise NotImplementedError

    def phase(self, pairs: Examples, progress: float) -> int:
        """Changes whenever other parameters take their turn."""
        return 0
