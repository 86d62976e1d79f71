"""The Lightning module, for blind solvers and final deconvolutions alike."""

from collections.abc import Iterator
from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.schedules import numbers
from unrolled.data.pairs import Pairs
from unrolled.errors import UnrolledError
from unrolled.store.checkpoints import Model, pack
from unrolled.training import regimes
from unrolled.training.comparison import Comparison
from unrolled.training.losses import mean_psnr


class Training(LightningModule):
    """See configs/train.yaml for the arguments.

    Batches move through the solver as on a conveyor: a training step admits a new one, and takes
    each batch under way one cut further. Successive updates so come from different pictures and
    levels, and a network cannot learn a picture's answer on the way to its finest level.
    """

    def __init__(
        self,
        model: Model,
        loss: nn.Module,
        regime: str,
        truncate: int,
        levels: int | None,
        learning_rate: float,
        schedule_learning_rate: float,
        decay_share: float,
        clip: float,
        bfloat16: bool,
    ) -> None:
        super().__init__()
        if regime not in ("backprop", "greedy"):
            raise UnrolledError(f"training.regime must be backprop or greedy, not '{regime}'")
        if not list(model.module.parameters()):
            raise UnrolledError("this method is frozen; name schedules to train in method.learn")
        self.automatic_optimization = False
        self.model, self.solver, self.loss = model, model.module, loss
        self.regime, self.truncate, self.clip, self.low_precision = regime, truncate, clip, bfloat16
        self.rates, self.decay_share = (learning_rate, schedule_learning_rate), decay_share
        self.under_way: list[Iterator[Tensor]] = []
        self.levels, self.greedy_stage = levels, 0

    def configure_optimizers(self) -> torch.optim.Optimizer:
        schedules = [p for number in numbers(self.solver).values() for p in number.parameters()]
        networks = [p for p in self.solver.parameters() if not any(p is s for s in schedules)]
        groups = [{"params": networks}, {"params": schedules}]
        return torch.optim.Adam(groups, betas=(0.9, 0.99), foreach=True)

    def training_step(self, pairs: Pairs, index: int) -> None:
        batches = int(self.trainer.num_training_batches)
        seen = self.current_epoch * batches + index
        progress = seen / (batches * (self.trainer.max_epochs or 1))
        self._set_rates(seen, progress)
        self.under_way.append(self._losses(pairs, progress))
        losses = self._advance()
        # An epoch ends with nothing under way, so its checkpoint resumes exactly.
        while index == batches - 1 and self.under_way:
            losses += self._advance()
        self.log("train/loss", torch.stack(losses).mean(), prog_bar=True)

    def _set_rates(self, seen: int, progress: float) -> None:
        """A short rise, a plateau, and a linear fall over the last ``decay_share`` of the run."""
        factor = min(1.0, (seen + 1) / 20)
        if self.regime != "greedy":
            factor = min(factor, (1 - progress) / max(self.decay_share, 1e-9))
        for group, rate in zip(self.trainer.optimizers[0].param_groups, self.rates, strict=True):
            group["lr"] = rate * factor

    def _losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        if not isinstance(self.solver, Solver):
            return regimes.restoration(self.solver, pairs)
        if self.regime == "backprop":
            return regimes.backprop(self.solver, pairs, self.loss, self.truncate, self.levels)
        stage = regimes.greedy_stage(self.solver, pairs, progress)
        if stage != self.greedy_stage:
            # Momentum would go on moving the stages that are finished.
            self.trainer.optimizers[0].state.clear()
            self.greedy_stage = stage
        return regimes.greedy(self.solver, pairs, self.loss, stage)

    def _advance(self) -> list[Tensor]:
        taken = []
        for losses in list(self.under_way):
            with torch.autocast(self.device.type, torch.bfloat16, enabled=self.low_precision):
                loss = next(losses, None)
            if loss is None:
                self.under_way.remove(losses)
                continue
            taken.append(loss.detach())
            if loss.requires_grad:
                self._update(loss)
        return taken

    def _update(self, loss: Tensor) -> None:
        optimiser: Any = self.optimizers()
        optimiser.zero_grad()
        self.manual_backward(loss)
        if nn.utils.clip_grad_norm_(self.solver.parameters(), self.clip, foreach=True).isfinite():
            optimiser.step()

    def on_validation_epoch_start(self) -> None:
        self.scores: list[Tensor] = []

    def validation_step(self, pairs: Pairs, index: int) -> None:
        if isinstance(self.solver, Solver):
            last = regimes.final(self.solver, pairs)
            ratios = Comparison(last.state.kernel, pairs.kernel).error_ratio()
            loss = self.loss(last.state, last.level, pairs)
            self.scores.append(torch.stack((loss.expand_as(ratios), ratios), 1))
        else:
            restored = self.solver(pairs.blurred, pairs.given_kernel)
            psnr = torch.stack(list(map(mean_psnr, restored[:, None], pairs.sharp[:, None])))
            self.scores.append(torch.stack((-psnr / 10, psnr), 1))

    def on_validation_epoch_end(self) -> None:
        scores = torch.cat([torch.zeros(0, 2, device=self.device), *self.scores])
        sums = torch.cat((scores.sum(0), scores.new_tensor([len(scores)])))
        loss, score, count = self.trainer.strategy.reduce(sums, reduce_op="sum")
        name = "val/error_ratio" if isinstance(self.solver, Solver) else "val/psnr"
        self.log_dict({"val/loss": loss / count, name: score / count}, prog_bar=True)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint.update(pack(self.model))
