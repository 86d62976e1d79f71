"""What TensorBoard shows beside the losses."""

from typing import Any

import torch
from pytorch_lightning import Callback, Trainer
from pytorch_lightning.loggers import TensorBoardLogger
from torch import nn
from torchvision.utils import make_grid

from unrolled.core.schedules import numbers
from unrolled.data.pairs import Examples
from unrolled.figures.plots import schedule_figure


@torch.no_grad()
def learned_scalars(module: nn.Module) -> dict[str, float]:
    """Each learned number; of a table, the first and last values of the finest level."""
    scalars: dict[str, float] = {}
    for name, number in numbers(module).items():
        if number.raw.requires_grad:
            values = number()
            row = values[0] if values.ndim == 2 else values.flatten()
            ends = {"": row[0]} if len(row) == 1 else {".first": row[0], ".last": row[-1]}
            scalars |= {f"learned/{name}{end}": float(value) for end, value in ends.items()}
    return scalars


class Board(Callback):
    """The run's settings, and at each validation its schedules and estimates beside the truth."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = settings

    def on_fit_start(self, trainer: Trainer, module: Any) -> None:
        scores = module.last_scores
        for logger in trainer.loggers:
            if isinstance(logger, TensorBoardLogger) and scores:
                logger.log_hyperparams(self.settings, scores, step=0)
            else:
                logger.log_hyperparams(self.settings)

    def on_validation_batch_end(
        self,
        trainer: Trainer,
        module: Any,
        outputs: Any,
        batch: Examples,
        batch_idx: int,
        dataloader_idx: int = 0,
    ) -> None:
        if batch_idx or not trainer.is_global_zero or trainer.logger is None:
            return
        step = trainer.fit_loop.epoch_loop.total_batch_idx + bool(trainer.global_step)
        for logger in trainer.loggers:
            logger.log_metrics(learned_scalars(module.solver), max(step, 0))
        writer = trainer.logger.experiment  # type: ignore[attr-defined]
        writer.add_figure("schedules", schedule_figure(module.solver), step)
        for title, rows in module.task.pictures(Examples(*batch)).items():
            grid = make_grid(torch.cat(rows).clamp(0, 1), nrow=len(rows[0]), pad_value=0.5)
            writer.add_image(title, grid, step)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        if trainer.is_global_zero and trainer.progress_bar_callback is None:
            scores = ", ".join(f"{name} {value:.3f}" for name, value in module.last_scores.items())
            when = f"epoch {trainer.current_epoch}" if trainer.global_step else "at the start"
            print(f"{when}: {scores}", flush=True)
