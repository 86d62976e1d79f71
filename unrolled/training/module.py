"""The Lightning module: it turns a task's losses into updates."""

from collections.abc import Iterator, Sequence
from typing import Any

import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn
from torch.optim.lr_scheduler import LambdaLR

from unrolled.core.numbers import matching
from unrolled.errors import UnrolledError
from unrolled.ops.precision import has_bfloat16
from unrolled.store import migration
from unrolled.store.checkpoints import Model, pack
from unrolled.training.optimisers import clean_gradients, make_optimisers
from unrolled.training.regimes import Regime
from unrolled.training.tasks import task_for

_WARM_UP = 20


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
        correction_learning_rate: float | None = None,
        corrections: Sequence[str] = ("*.correction",),
        threshold_width: float = 0.0,
        coarse_weight: float = 0.0,
        sensitivity: float = 0.0,
        failure_weight: float = 1.0,
    ) -> None:
        super().__init__()
        if not list(model.module.parameters()):
            raise UnrolledError("this method is frozen; name schedules to train in method.learn")
        self.automatic_optimization = False
        self.model, self.solver, self.loss = model, model.module, loss
        how = Regime(
            regime,
            truncate,
            levels,
            threshold_width,
            coarse_weight,
            clip,
            sensitivity,
            failure_weight,
        )
        self.task = task_for(model.module, loss, how)
        self.clip, self.low_precision, self.greedy = clip, bfloat16, regime == "greedy"
        if correction_learning_rate is None:
            correction_learning_rate = schedule_learning_rate
        self.rates = (learning_rate, schedule_learning_rate, correction_learning_rate)
        self.decay_share, self.is_apart = decay_share, self.rates[2] != self.rates[1]
        self.corrections = matching(model.module, corrections)
        self.has_cuts = truncate > 0
        self.under_way: list[Iterator[Tensor]] = []
        self.phase, self.last_scores = 0, dict[str, float]()

    def configure_optimizers(self) -> list[torch.optim.Optimizer]:
        return make_optimisers(self.solver, self.corrections if self.is_apart else None)

    def _length(self) -> float:
        return self.trainer.num_training_batches * (self.trainer.max_epochs or 1)

    def _progress(self, seen: int) -> float:
        return seen / self._length()

    def _rate_factor(self, seen: int) -> float:
        """A short rise, a plateau, and a linear fall over the last ``decay_share`` of the run."""
        fall = 1.0 if self.greedy else (1 - self._progress(seen)) / max(self.decay_share, 1e-9)
        # With cuts, each batch makes many updates, so even a short run needs the whole rise.
        rise = _WARM_UP if self.has_cuts else min(_WARM_UP, self._length() / 25)
        return min(1.0, (seen + 1) / rise, fall)

    def on_train_epoch_start(self) -> None:
        # The rates follow from the count of batches, so a checkpoint need not hold them.
        self.seen = self.current_epoch * int(self.trainer.num_training_batches)
        self.schedulers = []
        for optimiser in self.trainer.optimizers:
            for group, rate in zip(optimiser.param_groups, self.rates, strict=False):
                group["initial_lr"] = rate
            self.schedulers.append(LambdaLR(optimiser, self._rate_factor, self.seen - 1))

    def training_step(self, batch: Any, index: int) -> None:
        pairs, progress = self.task.batch_type(*batch), self._progress(self.seen + index)
        if (phase := self.task.phase(pairs, progress)) != self.phase:
            # Momentum would go on moving the stages that are finished.
            self.trainer.optimizers[0].state.clear()
            self.phase = phase
        self.under_way.append(self.task.losses(pairs, progress))
        losses = self._advance()
        # An epoch ends with nothing under way, so its checkpoint resumes exactly.
        while index == self.trainer.num_training_batches - 1 and self.under_way:
            losses += self._advance()
        self.log("train/loss", torch.stack(losses).mean(), prog_bar=True)
        self.log("train/learning_rate", self.schedulers[0].get_last_lr()[0])
        self.log("train/schedule_learning_rate", self.schedulers[0].get_last_lr()[1])
        for scheduler in self.schedulers:
            scheduler.step()

    def _advance(self) -> list[Tensor]:
        taken, lowered = [], self.low_precision and has_bfloat16(self.device)
        for losses in list(self.under_way):
            # A weight that was cast for a stage without gradients would be kept without its graph.
            with torch.autocast(self.device.type, torch.bfloat16, lowered, cache_enabled=False):
                loss = next(losses, None)
            if loss is None:
                self.under_way.remove(losses)
                continue
            taken.append(loss.detach())
            if loss.requires_grad:
                self._update(loss)
        return taken

    def _update(self, loss: Tensor) -> None:
        self.solver.zero_grad()
        self.manual_backward(loss)
        gradients = [p.grad for p in self.solver.parameters() if p.grad is not None]
        self.log("train/gradient_norm", nn.utils.get_total_norm(gradients))
        optimisers: Any = self.optimizers()
        optimisers = optimisers if isinstance(optimisers, list) else [optimisers]
        clean_gradients(optimisers, self.clip)
        for optimiser in optimisers:
            optimiser.step()

    def on_validation_epoch_start(self) -> None:
        self.scores: list[Tensor] = []

    def validation_step(self, batch: Any, index: int) -> None:
        self.scores.append(torch.stack(self.task.scores(self.task.batch_type(*batch)), dim=1))

    def on_validation_epoch_end(self) -> None:
        names = self.task.score_names
        scores = torch.cat([torch.zeros(0, len(names), device=self.device), *self.scores])
        sums = torch.cat((scores.sum(0), scores.new_tensor([len(scores)])))
        *totals, count = self.trainer.strategy.reduce(sums, reduce_op="sum")
        means = {f"val/{name}": total / count for name, total in zip(names, totals, strict=True)}
        self.log_dict(means, prog_bar=True)
        self.last_scores = {name: float(mean) for name, mean in means.items()}

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint.update(pack(self.model))

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.is_apart = migration.has_group_for_corrections(checkpoint)
        # The model was read from the same file, and brought up to date.
        checkpoint["state_dict"] = self.state_dict()
