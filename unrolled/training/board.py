"""What TensorBoard shows beside the losses."""

from typing import Any

import torch
from pytorch_lightning import Callback, Trainer
from torchvision.utils import make_grid

from unrolled.data.pairs import Pairs
from unrolled.figures.plots import schedule_figure


class Board(Callback):
    """After each epoch: the schedules' curves, and estimates beside the truth."""

    def on_validation_batch_end(
        self,
        trainer: Trainer,
        module: Any,
        outputs: Any,
        batch: Pairs,
        batch_idx: int,
        dataloader_idx: int = 0,
    ) -> None:
        if batch_idx or not trainer.is_global_zero:
            return
        writer, epoch = trainer.logger.experiment, trainer.current_epoch  # type: ignore[union-attr]
        writer.add_figure("schedules", schedule_figure(module.solver), epoch)
        for title, rows in module.task.pictures(batch).items():
            grid = make_grid(torch.cat(rows).clamp(0, 1), nrow=len(rows[0]), pad_value=0.5)
            writer.add_image(title, grid, epoch)

    def on_validation_end(self, trainer: Trainer, module: Any) -> None:
        if trainer.is_global_zero and trainer.progress_bar_callback is None:
            scores = ", ".join(
                f"{name} {value:.3f}" for name, value in trainer.callback_metrics.items()
            )
            print(f"epoch {trainer.current_epoch}: {scores}", flush=True)
