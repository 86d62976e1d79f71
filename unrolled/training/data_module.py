"""Photographs in, batches of synthetic pairs out."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.utils.data import DataLoader, Dataset

from unrolled.data.assorted import AssortedCamera, AssortedPairs
from unrolled.data.bursts import BurstPairs
from unrolled.data.camera import RealCamera
from unrolled.data.camera_pairs import CameraPairs
from unrolled.data.pairs import Camera, Pairs, SyntheticPairs
from unrolled.data.photographs import Photographs, bundled_photographs, find_sharp, load_kernels
from unrolled.data.scenes import generate_scene
from unrolled.data.shake import check_family
from unrolled.data.shots.batches import SimulatedShots
from unrolled.data.turning import TurningPairs
from unrolled.errors import UnrolledError

_VALIDATION_SEED = 20_090_620
Geometries = Sequence[Sequence[int]]


def _scenes(count: int, seed: int) -> list[Tensor]:
    random = np.random.default_rng(seed)
    return [torch.from_numpy(generate_scene(random)) for _ in range(count)]


def split_photographs(root: Path, validation_root: Path | None) -> tuple[list[Path], list[Path]]:
    """Training and validation photographs, which never overlap."""
    if validation_root is not None:
        if validation_root.resolve().is_relative_to(root.resolve()):
            raise UnrolledError(f"data.validation_root must lie outside data.root ({root})")
        return find_sharp(root), find_sharp(validation_root)
    if (root / "train").is_dir() and (root / "val").is_dir():
        return find_sharp(root / "train"), find_sharp(root / "val")
    paths = find_sharp(root)
    if len(paths) < 2:
        raise UnrolledError(f"{root} holds one photograph; validation needs another")
    return [path for index, path in enumerate(paths) if index % 10], paths[::10]


class PairsModule(LightningDataModule):
    """See configs/data/synthetic.yaml for the arguments."""

    colour = False
    camera_type: Any = Camera
    pairs_type: Any = SyntheticPairs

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
        self.camera, self.workers, self.seed = self.camera_type(**camera), workers, seed
        for family in self.camera.families:
            check_family(family)
        self.kernels = load_kernels(Path(str(kernels))) if kernels else []
        training: Sequence[Path | Tensor]
        validation: Sequence[Path | Tensor]
        if root is None:
            training, validation = bundled_photographs()
            # They are few, and what is learned on generated scenes alone does not carry over.
            training = [*training * max(scenes // 2, 1), *_scenes(scenes, seed)]
        else:
            held_out = Path(str(validation_root)) if validation_root else None
            training, validation = split_photographs(Path(str(root)), held_out)
            training = [*training, *_scenes(scenes, seed)]
        self.training_photographs = Photographs(training, self.colour)
        self.validation_photographs = Photographs(validation, self.colour)

    def pairs(
        self, photographs: Photographs, geometries: Geometries, indices: range, seed: int, rank: int
    ) -> Dataset[Any]:
        return self.pairs_type(
            photographs, geometries, self.camera, indices, seed, rank, self.kernels
        )

    def train_dataloader(self) -> DataLoader[Pairs]:
        assert self.trainer is not None
        first, rank = self.trainer.current_epoch * self.batches, self.trainer.global_rank
        indices = range(first, first + self.batches)
        pairs = self.pairs(self.training_photographs, self.geometries, indices, self.seed, rank)
        return DataLoader(pairs, batch_size=None, num_workers=self.workers)

    def val_dataloader(self) -> DataLoader[Pairs]:
        """The same pairs in every epoch and every run, shared out among the ranks."""
        assert self.trainer is not None
        indices = range(self.trainer.global_rank, self.validation_batches, self.trainer.world_size)
        pairs = self.pairs(
            self.validation_photographs, self.validation_geometries, indices, _VALIDATION_SEED, 0
        )
        return DataLoader(pairs, batch_size=None)


class BurstModule(PairsModule):
    pairs_type = BurstPairs


class CameraModule(PairsModule):
    """See configs/data/camera.yaml for the arguments."""

    colour = True
    camera_type = RealCamera
    pairs_type = CameraPairs

    def pairs(
        self, photographs: Photographs, geometries: Geometries, indices: range, seed: int, rank: int
    ) -> Dataset[Any]:
        if self.kernels:
            raise UnrolledError("data=camera draws its own shake; use data=synthetic for kernels")
        assert self.trainer is not None
        # A worker process cannot share a GPU, so with workers the pairs are made on the host.
        device = "cpu" if self.workers else self.trainer.strategy.root_device
        return self.pairs_type(photographs, geometries, self.camera, indices, seed, rank, device)


class AssortedModule(CameraModule):
    camera_type = AssortedCamera
    pairs_type = AssortedPairs


class TurningModule(CameraModule):
    pairs_type = TurningPairs


class ShotsModule(PairsModule):
    """See configs/data/shots.yaml for the arguments."""

    colour = True

    def pairs(
        self, photographs: Photographs, geometries: Geometries, indices: range, seed: int, rank: int
    ) -> Dataset[Any]:
        return SimulatedShots(photographs, geometries, indices, seed, rank)
