"""``python train.py``: from a Hydra config to trained weights."""

import inspect
import json
import math
import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import torch
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf
from pytorch_lightning import Trainer, seed_everything
from pytorch_lightning.loggers import TensorBoardLogger
from pytorch_lightning.utilities.exceptions import MisconfigurationException

from unrolled.allocator import keep_freed_memory
from unrolled.atomic import write_text
from unrolled.devices import check_device
from unrolled.errors import UnrolledError
from unrolled.hydra_app import check_launch, hydra_command, run_folder, typed_overrides, use_threads
from unrolled.paths import CONFIGS, as_seen_from_here
from unrolled.store.checkpoints import Model, is_finite, save_checkpoint
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.provenance import public_command
from unrolled.store.schedule_files import has_network, save_schedules
from unrolled.training import identity
from unrolled.training.board import Board
from unrolled.training.keeping import Keeper
from unrolled.training.module import Training
from unrolled.training.real_pairs_module import RealPairsModule
from unrolled.training.resuming import earlier_run, stored_model
from unrolled.training.starting import starting_model, with_own_deconvolution

_EVALUATED_AS = {Kind.BLIND: "checkpoint=", Kind.NON_BLIND: "method=truth non_blind="}


def _listed(given: Any) -> list[Any]:
    if isinstance(given, dict):
        return list(given.values())
    return (
        list(given) if isinstance(given, list) else [] if given in (None, True, False) else [given]
    )


def _check_settings(config: DictConfig) -> None:
    """Lightning takes more than a loop that makes its own updates can honour."""
    if unknown := set(config.training) - set(inspect.signature(Training).parameters):
        raise UnrolledError(f"there is no key training.{min(map(str, unknown))}")
    trainer = config.trainer
    if str(trainer.get("precision")) not in ("None", "32", "32-true"):
        raise UnrolledError("trainer.precision is not used; set training.bfloat16=true")
    epochs = trainer.get("max_epochs")
    if type(epochs) is not int or epochs < 1 or trainer.get("max_steps", -1) != -1:
        raise UnrolledError(
            "the rates follow the run's length, so give it as trainer.max_epochs (one or more) "
            "and data.batches, and not as trainer.max_steps"
        )
    if not trainer.get("limit_val_batches", 1) or config.data.get("validation_batches", 1) < 1:
        raise UnrolledError("a run keeps its best model, so it needs a batch of validation pairs")


def _trainer(config: DictConfig, keeper: Keeper) -> Trainer:
    """The user's loggers and callbacks come after ours; ``logger: false`` leaves none."""
    make = instantiate(config.trainer, _convert_="all", _partial_=True)
    logger, callbacks = make.keywords.get("logger"), _listed(make.keywords.get("callbacks"))
    board = TensorBoardLogger(keeper.folder, "", "tensorboard", default_hp_metric=False)
    try:
        return make(
            logger=logger is not False and [board, *_listed(logger)],
            callbacks=[Board(identity.public_settings(config)), keeper, *callbacks],
            reload_dataloaders_every_n_epochs=1,
            use_distributed_sampler=False,
            inference_mode=False,  # A helper that validation moves to the GPU must serve backprop.
        )
    except (TypeError, ValueError, MisconfigurationException) as error:
        raise UnrolledError(f"trainer: {error}") from error


def _report(keeper: Keeper) -> None:
    name, unit = ("PSNR", " dB") if "val/psnr" in keeper.best else ("loss", "")
    start, end = (scores[f"val/{name.lower()}"] for scores in (keeper.start, keeper.best))
    change = f"{'gain' if unit else 'change'} {end - start:+.2f}{unit}"
    print(f"Validation {name}: {start:.2f}{unit} before, {end:.2f} after; {change}")
    if keeper.best == keeper.start:
        print("No epoch beat the start, so the start is kept. Try lower rates, or more batches.")


def _finish(model: Model, keeper: Keeper) -> None:
    folder = keeper.folder
    scores = {"start": keeper.start, "best": keeper.best, "best_epoch": keeper.best_epoch}
    write_text(folder / "scores.json", json.dumps(scores, indent=1) + "\n")
    networks = Path("weights.pt") if has_network(model.module) else None
    save_checkpoint(model, folder / "weights.pt")
    save_schedules(model, folder / "schedules.yaml", networks)
    weights = as_seen_from_here(folder / "weights.pt")
    _report(keeper)
    print(f"Weights: {weights}")
    if key := _EVALUATED_AS.get(kind_of(model.module)):
        print(f"Evaluate it: python evaluate.py data=levin {key}{shlex.quote(weights)}")


def _resumed(earlier: Model, command: str) -> Model:
    later = earlier.provenance.get("resumed_with", [])
    if command in (earlier.provenance.get("command"), *later):
        return earlier
    return replace(earlier, provenance=earlier.provenance | {"resumed_with": [*later, command]})


def train(config: DictConfig) -> float:
    """Train, or resume if the run's folder holds it; return the kept model's validation loss."""
    folder, typed = run_folder(config), typed_overrides()
    _check_settings(config)
    use_threads(config.threads)
    keep_freed_memory(2047)  # Each step frees a whole graph, and builds the same again.
    seed_everything(config.seed, verbose=False)
    command = public_command(["python", "train.py", *typed])
    fresh, data = starting_model(config, command), instantiate(config.data, _convert_="all")
    if isinstance(data, RealPairsModule):
        fresh = with_own_deconvolution(fresh, config.trust_code)
    earlier = earlier_run(config, folder, fresh, typed)
    if earlier and earlier.is_finished:
        print(f"This run is finished, and stays as it is: {as_seen_from_here(folder)}")
        return earlier.kept.get("best", {}).get("val/loss", math.nan)
    model = _resumed(earlier.model, command) if earlier else fresh
    arguments = instantiate(config.training, _convert_="all")
    training = Training(model, **arguments)
    training.task.remember(fresh.module)
    keeper = Keeper(folder, identity.fingerprint(config))
    trainer = _trainer(config, keeper)
    check_launch(trainer.world_size)
    check_device(trainer.strategy.root_device, needs_gradients=True)
    if trainer.is_global_zero:
        write_text(folder / "config.yaml", OmegaConf.to_yaml(config, resolve=True))
    if not (earlier and earlier.kept):
        if earlier and (folder / "best.ckpt").exists():  # Its score was not stored with it.
            best = stored_model(folder / "best.ckpt", fresh, config.trust_code)
            trainer.validate(Training(best, **arguments), data, verbose=False)
        trainer.validate(training, data, verbose=False)
    trainer.fit(training, data, ckpt_path=earlier and folder / "last.ckpt", weights_only=True)
    if not is_finite(model.module):
        raise UnrolledError(
            "training diverged, so no weights are written; lower the learning rates"
        )
    if keeper.validated_epoch < trainer.current_epoch:
        trainer.validate(training, data, verbose=False)
    if trainer.is_global_zero:
        best = stored_model(folder / "best.ckpt", fresh, config.trust_code)
        _finish(replace(best, provenance=model.provenance), keeper)
    return keeper.best["val/loss"]


def sweep_scores(folder: Path) -> dict[str, dict[str, float]]:
    if not (folder / "scores.json").exists():
        return {}
    scores = json.loads((folder / "scores.json").read_text(encoding="utf-8"))
    row = {name.removeprefix("val/"): value for name, value in scores["best"].items()}
    if "psnr" in row:
        row["gain"] = row["psnr"] - scores["start"]["val/psnr"]
    return {"": row}


def main() -> None:
    torch.set_flush_denormal(True)  # Smooth thresholds leave many, and a processor crawls on them.
    hydra_command(CONFIGS / "train.yaml", train, sweep_scores)()
