"""What TensorBoard shows beside the losses."""

from typing import Any

import torch
from pytorch_lightning import Callback, Trainer
from pytorch_lightning.loggers import TensorBoardLogger
from torch import nn
from torchvision.utils import make_grid

from unrolled.core.numbers import learned
from unrolled.core.usage import used_values
from unrolled.figures.plots import schedule_figure


@torch.no_grad()
def learned_scalars(module: nn.Module) -> dict[str, float]:
    """Each learned number as it is used; of a table, each level's first and last values."""
    scalars: dict[str, float] = {}
    trained = learned(module)
    for name, values in used_values(module).items():
        if name not in trained or values == []:
            continue
        rows = values if isinstance(values, list) else [values]
        for level, row in enumerate(rows if isinstance(rows[0], list) else [rows]):
            tag = f"learned/{name}" + f".level{level}" * bool(level)
            ends = {"": row[0]} if len(row) == 1 else {".first": row[0], ".last": row[-1]}
            scalars |= {tag + end: value for end, value in ends.items()}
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

    def on_train_batch_end(
        self, trainer: Trainer, module: Any, outputs: Any, batch: Any, batch_idx: int
    ) -> None:
        step = trainer.fit_loop.epoch_loop.total_batch_idx + 1
        if trainer.is_global_zero and step % max(vars(trainer)["log_every_n_steps"], 1) == 0:
            for logger in trainer.loggers:
                logger.log_metrics(learned_scalars(module.solver), step)

    def on_validation_batch_end(
        self,
        trainer: Trainer,
        module: Any,
        outputs: Any,
        batch: Any,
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
        for title, rows in module.task.pictures(module.task.batch_type(*batch)).items():
            grid = make_grid(torch.cat(rows).clamp(0, 1), nrow=len(rows[0]), pad_value=0.5)
            writer.add_image(title, grid, step)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        if trainer.is_global_zero and trainer.progress_bar_callback is None:
            scores = ", ".join(f"{name} {value:.3f}" for name, value in module.last_scores.items())
            done = trainer.current_epoch + (trainer.state.fn == "fit")
            when = f"epoch {done}" if trainer.global_step else "at the start"
            print(f"{when}: {scores}", flush=True)
