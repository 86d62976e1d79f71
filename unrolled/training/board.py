"""What TensorBoard shows beside the losses."""

from typing import Any

import torch
from pytorch_lightning import Callback, LightningModule, Trainer
from torch import Tensor, nn
from torchvision.utils import make_grid

from unrolled.core import Solver
from unrolled.data.pairs import Pairs
from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import peak
from unrolled.photo.pipeline import registered
from unrolled.plots import schedule_figure
from unrolled.store.loading import load_model


def _rows(*batches: Tensor) -> Tensor:
    return make_grid(torch.cat(batches).clamp(0, 1), nrow=len(batches[0]), pad_value=0.5)


class Board(Callback):
    """After each epoch: the schedules' curves, and estimates beside the truth."""

    def on_validation_batch_end(
        self,
        trainer: Trainer,
        module: LightningModule,
        outputs: Any,
        batch: Pairs,
        batch_idx: int,
        dataloader_idx: int = 0,
    ) -> None:
        if batch_idx or not trainer.is_global_zero:
            return
        writer, epoch = trainer.logger.experiment, trainer.current_epoch  # type: ignore[union-attr]
        solver: nn.Module = module.get_submodule("solver")
        writer.add_figure("schedules", schedule_figure(solver), epoch)
        if isinstance(solver, Solver):
            window = shape_of(batch.kernel)
            found = solver(batch.blurred, window)
            kernel = torch.cat([registered(item[None], window) for item in found])
            kernels = _rows(kernel / peak(kernel), batch.kernel / peak(batch.kernel))
            writer.add_image("kernels: estimated, true", kernels, epoch)
            deconvolver = load_model("hyper-laplacian").module.to(module.device)
            restored = deconvolver(batch.blurred, kernel)
        else:
            restored = solver(batch.blurred, batch.given_kernel)
        pictures = _rows(batch.blurred, restored, batch.sharp)
        writer.add_image("images: blurred, restored, sharp", pictures, epoch)

    def on_validation_end(self, trainer: Trainer, module: LightningModule) -> None:
        if trainer.is_global_zero and trainer.progress_bar_callback is None:
            scores = ", ".join(
                f"{name} {value:.3f}" for name, value in trainer.callback_metrics.items()
            )
            print(f"epoch {trainer.current_epoch}: {scores}", flush=True)
