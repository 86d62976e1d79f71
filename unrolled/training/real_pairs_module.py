"""Folders of real pairs in, batches of crops out."""

from collections.abc import Sequence
from pathlib import Path

from pytorch_lightning import LightningDataModule
from torch.utils.data import DataLoader

from unrolled.data.layouts import curve_of, find_pairs
from unrolled.data.pairs import Pairs
from unrolled.data.real_pairs import RealPairs
from unrolled.errors import UnrolledError

Files = list[tuple[Path, Path]]


def split_pairs(
    root: Path, validation_root: Path | None, blurred: str = "blur_gamma"
) -> tuple[Files, Files]:
    """Whole scenes are held out where there are several, since their frames are nearly alike."""
    if validation_root is None and (root / "train").is_dir() and (root / "val").is_dir():
        return split_pairs(root / "train", root / "val", blurred)
    if validation_root is not None and validation_root.resolve().is_relative_to(root.resolve()):
        raise UnrolledError(f"data.validation_root must lie outside data.root ({root})")
    root = root / "train" if (root / "train").is_dir() else root
    files = list(find_pairs(root, "train", blurred).values())
    if validation_root is not None:
        return files, list(find_pairs(validation_root, "train", blurred).values())
    scenes = sorted({blurred.parent for blurred, _ in files})
    held_out = [f for f in files if f[0].parent in scenes[::10]] if len(scenes) > 1 else files[::10]
    if len(held_out) == len(files):
        raise UnrolledError(f"{root} holds one pair; validation needs another")
    return sorted(set(files) - set(held_out)), held_out


class RealPairsModule(LightningDataModule):
    """See configs/data/pairs.yaml for the arguments."""

    def __init__(
        self,
        root: str,
        validation_root: str | None,
        gamma: float | None,
        geometries: Sequence[Sequence[int]],
        batches: int,
        validation_geometries: Sequence[Sequence[int]],
        validation_batches: int,
        workers: int,
        seed: int,
        scenes: int = 0,
        blurred: str | None = None,
    ) -> None:
        super().__init__()
        held_out = Path(str(validation_root)) if validation_root else None
        blurred = blurred or ("blur" if gamma == 1 else "blur_gamma")
        self.training_files, self.validation_files = split_pairs(Path(str(root)), held_out, blurred)
        self.geometries, self.validation_geometries = geometries, validation_geometries
        self.batches, self.validation_batches = batches, validation_batches
        self.gamma = float(gamma or curve_of(self.training_files[0][0]))
        self.workers, self.seed = workers, seed

    def train_dataloader(self) -> DataLoader[Pairs]:
        assert self.trainer is not None
        first, rank = self.trainer.current_epoch * self.batches, self.trainer.global_rank
        indices = range(first, first + self.batches)
        pairs = RealPairs(
            self.training_files, self.geometries, self.gamma, indices, self.seed, rank
        )
        return DataLoader(pairs, batch_size=None, num_workers=self.workers)

    def val_dataloader(self) -> DataLoader[Pairs]:
        assert self.trainer is not None
        indices = range(self.trainer.global_rank, self.validation_batches, self.trainer.world_size)
        pairs = RealPairs(self.validation_files, self.validation_geometries, self.gamma, indices, 0)
        return DataLoader(pairs, batch_size=None, num_workers=self.workers)
