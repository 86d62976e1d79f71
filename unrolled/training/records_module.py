"""Recorded candidates in, lessons for the judge out. ``recording.py`` makes the records."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader

from unrolled.data.pairs import SeededBatches
from unrolled.errors import UnrolledError
from unrolled.networks.cell_network import CELL
from unrolled.networks.judge import LEAST_ERROR, Exhibit
from unrolled.training.recording import VERSION

_CLUE_NOISE = 0.15  # Without it, the clues would tell a network which record it is looking at.


class Trial(NamedTuple):
    exhibit: Exhibit
    contrast: Tensor
    clues: Tensor
    errors: Tensor
    """The true ones. See ``Opinion``."""


class Trials(NamedTuple):
    """In validation, each is one candidate. In training, one holds the whole batch."""

    each: list[Trial]
    rivals: int = 1
    """In training, how many neighbours in the batch show the same square."""
    kept: Sequence[Trial] = ()
    """In training, a batch of which the judge's opinion should stay as it was, if there is one."""


@cache
def read_record(path: Path) -> list[Trial]:
    record = torch.load(path, weights_only=True, mmap=True)
    if not isinstance(record, dict) or record.get("version") != VERSION:
        raise UnrolledError(f"{path} is not a record that this version made")
    return [
        Trial(
            Exhibit(*(seen[name] for name in Exhibit._fields)),
            seen["contrast"],
            seen["clues"],
            torch.cat((seen["before"], seen["after"]), 1),
        )
        for seen in record["candidates"]
    ]


def _lesson(random: Generator, record: list[Trial], side: int, rivals: int) -> Trial:
    """A few candidates on one square, turned at random."""
    chosen = record[int(random.integers(len(record)))]
    alike = [t for t in record if t.exhibit.blurred.data_ptr() == chosen.exhibit.blurred.data_ptr()]
    # The judge must be finest among the best.
    merits = np.array([float(t.errors[:, 1].exp().mean()) for t in alike]) ** -0.7
    places = random.choice(len(alike), rivals, len(alike) < rivals, merits / merits.sum())
    trials, part = [alike[at] for at in places], int(random.integers(len(chosen.errors)))
    wholes = [size // CELL for size in chosen.exhibit.blurred.shape[2:]]
    sizes = [min(side // CELL, whole) for whole in wholes]
    corners = random.integers(np.subtract(wholes, sizes) + 1, size=(2, 2))
    axes, swap = [axis for axis in (2, 3) if random.random() < 0.5], random.random() < 0.5

    def cut(planes: Tensor, corner: np.ndarray, step: int) -> Tensor:
        rows, columns = (
            slice(step * at, step * (at + n)) for at, n in zip(corner, sizes, strict=True)
        )
        return planes[part : part + 1, :, rows, columns]

    def turned(planes: Sequence[Tensor], step: int) -> Tensor:
        joined = torch.cat([cut(one, corner, step) for one in planes]).flip(axes)
        return joined.mT if swap else joined

    corner = max(corners, key=lambda corner: float(cut(chosen.errors, corner, 1).exp().sum()))
    exhibit = Exhibit(
        *(turned(planes, CELL) for planes in zip(*(t.exhibit for t in trials), strict=True))
    )
    if random.random() < 0.5:
        exhibit = exhibit._replace(
            blurred=exhibit.blurred.flip(1), restored=exhibit.restored.flip(1)
        )
    clues = torch.cat([trial.clues for trial in trials])
    clues = clues + _CLUE_NOISE * torch.from_numpy(
        random.standard_normal(clues.shape[1], np.float32)
    )
    contrast = chosen.contrast.expand(rivals, 1, 1, 1) * float(np.exp(0.25 * random.normal()))
    return Trial(exhibit, contrast, clues, turned([trial.errors for trial in trials], 1))


def _square(lesson: Trial, side: int) -> Trial:
    """A smaller one is filled out with pixels that are ignored."""
    rows, columns = (side - size for size in lesson.exhibit.blurred.shape[2:])
    if not (rows or columns):
        return lesson
    gaps, (*shown, ignored) = (0, columns, 0, rows), lesson.exhibit
    planes = [functional.pad(one, gaps, "replicate") for one in shown]
    planes.append(functional.pad(ignored, gaps, value=True))
    errors = functional.pad(lesson.errors, [n // CELL for n in gaps], value=math.log(LEAST_ERROR))
    return lesson._replace(exhibit=Exhibit(*planes), errors=errors)


class _Shelf:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.records = [read_record(path) for path in paths]
        # So that each restored part is seen as often as any other.
        sizes = np.array([sum(len(trial.errors) for trial in one) for one in self.records])
        self.chances = sizes / sizes.sum()

    def lessons(self, random: Generator, rivals: int, side: int, count: int) -> Trial:
        records = (
            self.records[at] for at in random.choice(len(self.records), count, p=self.chances)
        )
        side -= side % CELL
        lessons = [_square(_lesson(random, record, side, rivals), side) for record in records]
        exhibits, *rest = zip(*lessons, strict=True)
        exhibit = Exhibit(*map(torch.cat, zip(*exhibits, strict=True)))
        return Trial(exhibit, *map(torch.cat, rest))


class _Lessons(SeededBatches):
    def __init__(self, paths: Sequence[Path], kept: Sequence[Path], *batches: Any) -> None:
        super().__init__(*batches)
        self.taught, self.kept = _Shelf(paths), [_Shelf(kept)] if kept else []

    def batch(self, random: Generator, window: int, side: int, count: int) -> Any:
        taught = self.taught.lessons(random, window, side, count)
        kept = [shelf.lessons(random, 1, side, window * count) for shelf in self.kept]
        return Trials([taught], window, kept)


def _in_full_precision(trials: Sequence[Trial]) -> list[Trial]:
    return [t._replace(exhibit=Exhibit(*(p.float() for p in t.exhibit))) for t in trials]


def _whole(path: Any) -> Trials:
    return Trials(read_record(path))


class RecordsModule(LightningDataModule):
    """See configs/data/records.yaml for the arguments."""

    def __init__(
        self,
        root: str,
        geometries: Sequence[Sequence[int]],
        batches: int,
        validation_batches: int,
        workers: int,
        seed: int,
        **unused: Any,
    ) -> None:
        super().__init__()
        self.paths = {name: sorted(Path(str(root), name).glob("*.pt")) for name in ("train", "val")}
        if not all(self.paths.values()):
            raise UnrolledError(
                f"{root} needs records in train/ and val/; "
                "`python -m unrolled.training.recording` makes them"
            )
        self.kept = sorted(Path(str(root), "keep").glob("*.pt"))
        self.geometries, self.batches, self.validation_batches = (
            geometries,
            batches,
            validation_batches,
        )
        self.workers, self.seed = workers, seed

    def train_dataloader(self) -> DataLoader[Any]:
        assert self.trainer is not None
        first, rank = self.trainer.current_epoch * self.batches, self.trainer.global_rank
        indices = range(first, first + self.batches)
        batches = (self.geometries, indices, self.seed, rank)
        lessons = _Lessons(self.paths["train"], self.kept, *batches)
        return DataLoader(lessons, batch_size=None, num_workers=self.workers)

    def on_after_batch_transfer(self, batch: Trials, dataloader_idx: int) -> Trials:
        """They travel in half precision."""
        return Trials(_in_full_precision(batch.each), batch.rivals, _in_full_precision(batch.kept))

    def val_dataloader(self) -> DataLoader[Any]:
        assert self.trainer is not None
        paths: Any = self.paths["val"][: self.validation_batches]
        return DataLoader(
            paths[self.trainer.global_rank :: self.trainer.world_size], None, collate_fn=_whole
        )
