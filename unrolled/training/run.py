"""``python train.py``: from a Hydra config to trained weights."""

import math
import os
import shlex
import sys
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf
from pytorch_lightning import Trainer, seed_everything
from pytorch_lightning.callbacks import ModelCheckpoint
from pytorch_lightning.loggers import TensorBoardLogger

from unrolled.errors import UnrolledError
from unrolled.hydra_app import check_launch, hydra_command, run_folder, typed_overrides, use_threads
from unrolled.paths import CONFIGS
from unrolled.store.checkpoints import Model, is_finite, save_checkpoint
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.schedule_files import has_network, save_schedules
from unrolled.training.board import Board
from unrolled.training.module import Training
from unrolled.training.real_pairs_module import RealPairsModule
from unrolled.training.starting import resumed, starting_model, with_own_deconvolution

_CHOICES = ("method", "experiment", "init", "--config-name", "--config-path")
_EVALUATED_AS = {Kind.BLIND: "checkpoint=", Kind.NON_BLIND: "method=truth non_blind="}


def _listed(given: Any) -> list[Any]:
    if isinstance(given, dict):
        return list(given.values())
    return (
        list(given) if isinstance(given, list) else [] if given in (None, True, False) else [given]
    )


def _trainer(config: DictConfig, folder: Path) -> Trainer:
    """The user's loggers and callbacks come after ours; ``logger: false`` leaves none."""
    make = instantiate(config.trainer, _convert_="all", _partial_=True)
    logger, callbacks = make.keywords.get("logger"), _listed(make.keywords.get("callbacks"))
    board = TensorBoardLogger(folder, name="", version="tensorboard", default_hp_metric=False)
    settings: Any = OmegaConf.to_container(config, resolve=True)
    saving = {"dirpath": folder, "enable_version_counter": False}
    return make(
        logger=logger is not False and [board, *_listed(logger)],
        callbacks=[
            Board(settings),
            ModelCheckpoint(filename="best", monitor="val/loss", **saving),  # type: ignore[arg-type]
            ModelCheckpoint(filename="last", save_on_train_epoch_end=True, **saving),  # type: ignore[arg-type]
            *callbacks,
        ],
        reload_dataloaders_every_n_epochs=1,
        use_distributed_sampler=False,
    )


def _finish(model: Model, folder: Path, before: dict[str, float], after: dict[str, float]) -> None:
    save_checkpoint(model, folder / "weights.pt")
    networks = Path("weights.pt") if has_network(model.module) else None
    save_schedules(model, folder / "schedules.yaml", networks)
    weights = os.path.relpath(folder / "weights.pt")
    if "val/psnr" in before and "val/psnr" in after:
        start, end = before["val/psnr"], after["val/psnr"]
        print(
            f"Validation PSNR: {start:.2f} dB before, {end:.2f} after; gain {end - start:+.2f} dB"
        )
    print(f"Weights: {weights}")
    if key := _EVALUATED_AS.get(kind_of(model.module)):
        print(f"Evaluate it: python evaluate.py data=levin {key}{shlex.quote(weights)}")


def train(config: DictConfig) -> float:
    """Train, or resume if the run's folder holds a checkpoint; return the validation loss."""
    folder = run_folder(config)
    use_threads(config.threads)
    seed_everything(config.seed, verbose=False)
    overrides = (
        typed_overrides(HydraConfig.get().overrides.task) if HydraConfig.initialized() else []
    )
    model = starting_model(config, shlex.join(["python", "train.py", *overrides]))
    data, last = instantiate(config.data, _convert_="all"), folder / "last.ckpt"
    if isinstance(data, RealPairsModule):
        model = with_own_deconvolution(model, config.trust_code)
    if is_resuming := last.exists():
        model = resumed(model, last, config.trust_code)
    training = Training(model, **instantiate(config.training, _convert_="all"))
    trainer = _trainer(config, folder)
    check_launch(trainer.world_size)
    scores = [] if is_resuming else trainer.validate(training, data, verbose=False)
    trainer.fit(training, data, ckpt_path=last if is_resuming else None, weights_only=True)
    after = {name: float(value) for name, value in trainer.callback_metrics.items()}
    if not (is_finite(model.module) and math.isfinite(after.get("val/loss", 0))):
        raise UnrolledError(
            "training diverged, so no weights are written; lower the learning rates"
        )
    if trainer.is_global_zero:
        _finish(model, folder, dict(scores[0]) if scores else {}, after)
    return after.get("val/loss", math.nan)


def main() -> None:
    words = sys.argv[1:]
    keys = {word.lstrip("+~").partition("=")[0] for word in words}
    if keys.isdisjoint(_CHOICES) and not any(word.startswith("-c") for word in words):
        first = next((index for index, word in enumerate(words) if "=" in word), len(words))
        sys.argv.insert(1 + first, "experiment=first-run")
    hydra_command(CONFIGS / "train.yaml", train)()
