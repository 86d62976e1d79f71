"""Photographs in, batches of synthetic pairs out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.utils.data import DataLoader

from unrolled.data.pairs import Camera, Pairs, SyntheticPairs
from unrolled.data.photographs import load_kernels, load_photographs
from unrolled.data.scenes import generate_scene
from unrolled.errors import UnrolledError

_VALIDATION_SEED = 20_090_620


def _scenes(count: int, seed: int) -> list[Tensor]:
    random = np.random.default_rng(seed)
    return [torch.from_numpy(generate_scene(random)) for _ in range(count)]


def split_photographs(
    root: Path, validation_root: Path | None
) -> tuple[list[Tensor], list[Tensor]]:
    """Training and validation photographs, which never overlap."""
    if validation_root is not None:
        if validation_root.resolve().is_relative_to(root.resolve()):
            raise UnrolledError(f"data.validation_root must lie outside data.root ({root})")
        return load_photographs(root), load_photographs(validation_root)
    if (root / "train").is_dir() and (root / "val").is_dir():
        return load_photographs(root / "train"), load_photographs(root / "val")
    photographs = load_photographs(root)
    if len(photographs) < 2:
        raise UnrolledError(f"{root} holds one photograph; validation needs another")
    return [p for index, p in enumerate(photographs) if index % 10], photographs[::10]


class PairsModule(LightningDataModule):
    """See configs/data/synthetic.yaml for the arguments."""

    def __init__(
        self,
        root: str | None,
        validation_root: str | None,
        kernels: str | None,
        scenes: int,
        geometries: Sequence[Sequence[int]],
        camera: dict[str, Any],
        batches: int,
        validation_geometries: Sequence[Sequence[int]],
        validation_batches: int,
        workers: int,
        seed: int,
    ) -> None:
        super().__init__()
        self.geometries, self.validation_geometries = geometries, validation_geometries
        self.batches, self.validation_batches = batches, validation_batches
        self.camera, self.workers, self.seed = Camera(**camera), workers, seed
        self.kernels = load_kernels(Path(kernels)) if kernels else []
        if root is None:
            self.training_photographs = _scenes(max(scenes, 1), seed)
            self.validation_photographs = _scenes(max(scenes // 4, 1), _VALIDATION_SEED)
        else:
            held_out = Path(validation_root) if validation_root else None
            training, self.validation_photographs = split_photographs(Path(root), held_out)
            self.training_photographs = training + _scenes(scenes, seed)

    def train_dataloader(self) -> DataLoader[Pairs]:
        assert self.trainer is not None
        first = self.trainer.current_epoch * self.batches
        pairs = SyntheticPairs(
            self.training_photographs,
            self.geometries,
            self.camera,
            range(first, first + self.batches),
            self.seed,
            self.trainer.global_rank,
            self.kernels,
        )
        return DataLoader(pairs, batch_size=None, num_workers=self.workers)

    def val_dataloader(self) -> DataLoader[Pairs]:
        """The same pairs in every epoch and every run, shared out among the ranks."""
        assert self.trainer is not None
        pairs = SyntheticPairs(
            self.validation_photographs,
            self.validation_geometries,
            self.camera,
            range(self.trainer.global_rank, self.validation_batches, self.trainer.world_size),
            _VALIDATION_SEED,
            kernels=self.kernels,
        )
        return DataLoader(pairs, batch_size=None)
