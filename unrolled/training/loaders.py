"""Bringing batches to the device that trains."""

from typing import Any

from pytorch_lightning import Trainer
from torch.utils.data import DataLoader, Dataset


def training_loader(batches: Dataset[Any], workers: int, trainer: Trainer) -> DataLoader[Any]:
    """From pinned memory, a GPU takes the next batch without waiting for the last to finish."""
    is_pinned = workers > 0 and trainer.strategy.root_device.type == "cuda"
    return DataLoader(batches, batch_size=None, num_workers=workers, pin_memory=is_pinned)
