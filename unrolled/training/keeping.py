"""A run's two checkpoints: the latest epoch, and the best on validation, the start included."""

import math
from pathlib import Path
from typing import Any

from pytorch_lightning import Trainer
from pytorch_lightning.callbacks import Checkpoint

Scores = dict[str, float]


def merit(scores: Scores) -> float:
    """The figure that the run reports, and so the one by which it chooses."""
    value = scores["val/psnr"] if "val/psnr" in scores else -scores["val/loss"]
    return value if math.isfinite(value) else -math.inf


class Keeper(Checkpoint):
    """Lightning's own cannot keep the start, and writes the run's folder into each file."""

    def __init__(self, folder: Path, settings: dict[str, str]) -> None:
        self.folder, self.settings = folder, settings
        self.start: Scores = {}
        self.best: Scores = {}
        self.best_epoch = self.validated_epoch = 0

    def state_dict(self) -> dict[str, Any]:
        kept = ("settings", "start", "best", "best_epoch", "validated_epoch")
        return {name: getattr(self, name) for name in kept}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        vars(self).update({name: state_dict[name] for name in self.state_dict()})

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        if trainer.sanity_checking:
            return
        is_fitting = trainer.state.fn == "fit"
        self.start = self.start or module.last_scores
        self.validated_epoch = trainer.current_epoch + is_fitting
        if not self.best or merit(module.last_scores) > merit(self.best):
            self.best, self.best_epoch = module.last_scores, self.validated_epoch
            trainer.save_checkpoint(self.folder / "best.ckpt", weights_only=False)

    def on_train_epoch_end(self, trainer: Trainer, module: Any) -> None:
        trainer.save_checkpoint(self.folder / "last.ckpt", weights_only=False)
