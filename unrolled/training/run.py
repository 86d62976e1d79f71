"""``python train.py``: from a Hydra config to trained weights."""

import os
import shlex
from pathlib import Path
from typing import Any

import torch
from hydra.core.hydra_config import HydraConfig
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf
from pytorch_lightning import Trainer, seed_everything
from pytorch_lightning.callbacks import ModelCheckpoint
from pytorch_lightning.loggers import TensorBoardLogger
from torch import nn

from unrolled.core.networks import ImageNetwork
from unrolled.errors import UnrolledError
from unrolled.hydra_app import hydra_command, run_folder
from unrolled.paths import CONFIGS
from unrolled.store.building import build
from unrolled.store.checkpoints import Model, read_checkpoint, save_checkpoint
from unrolled.store.loading import load_model
from unrolled.store.schedule_files import has_network, save_schedules
from unrolled.training.board import Board
from unrolled.training.module import Training


def _borrow_network(module: nn.Module, donor: nn.Module) -> None:
    """Copy the donor's image network. Outputs that it lacks keep their own starting values."""
    ours, theirs = (
        [p for part in owner.modules() if isinstance(part, ImageNetwork) for p in part.parameters()]
        for owner in (module, donor)
    )
    if not ours or [p.shape[1:] for p in ours] != [p.shape[1:] for p in theirs]:
        raise UnrolledError("init_network needs two models with image networks of one width")
    for parameter, borrowed in zip(ours, theirs, strict=True):
        parameter.data[: len(borrowed)] = borrowed.data[: len(parameter)]


def _starting_model(config: DictConfig) -> Model:
    # The user wrote this config, so whatever it names is theirs to run.
    method: Any = (
        OmegaConf.to_container(config.method, resolve=True) if "method" in config else None
    )
    overrides = HydraConfig.get().overrides.task if HydraConfig.initialized() else []
    provenance = {"command": shlex.join(["python", "train.py", *overrides])}
    if config.init is None:
        module = build(method, trust_code=True)
        if config.init_network is not None:
            _borrow_network(module, load_model(config.init_network, config.trust_code).module)
        return Model(module, method, provenance)
    parent = load_model(config.init, config.trust_code)
    provenance["started_from"] = parent.provenance.get("command", config.init)
    if method is None:
        learn = parent.config if list(parent.module.parameters()) else {"learn": ["*"]}
        method = parent.config | learn
    module = build(method, trust_code=True)
    try:
        # Parts that the parent lacks keep their own starting values.
        module.load_state_dict(module.state_dict() | parent.module.state_dict())
    except RuntimeError as error:
        raise UnrolledError(
            f"init={config.init} does not fit this method; use experiment=fine-tune"
        ) from error
    return Model(module, method, provenance)


def train(config: DictConfig) -> float:
    """Train, or resume if the run's folder holds a checkpoint; return the validation loss."""
    folder = run_folder(config)
    if config.threads:
        torch.set_num_threads(config.threads)
    seed_everything(config.seed, verbose=False)
    model = _starting_model(config)
    last = folder / "last.ckpt"
    if last.exists() and read_checkpoint(last, trust_code=True).config != model.config:
        raise UnrolledError(f"{folder} holds a run of another method; choose another output=")
    training = Training(model, **instantiate(config.training, _convert_="all"))
    data = instantiate(config.data, _convert_="all")
    trainer: Trainer = instantiate(
        config.trainer,
        _convert_="all",
        _partial_=True,
    )(
        logger=TensorBoardLogger(folder, name="", version="tensorboard", default_hp_metric=False),
        callbacks=[
            Board(),
            ModelCheckpoint(folder, "best", monitor="val/loss", enable_version_counter=False),
            ModelCheckpoint(
                folder, "last", save_on_train_epoch_end=True, enable_version_counter=False
            ),
        ],
        reload_dataloaders_every_n_epochs=1,
        use_distributed_sampler=False,
    )
    if not last.exists():
        trainer.validate(training, data, verbose=False)
    trainer.fit(training, data, ckpt_path=last if last.exists() else None, weights_only=True)
    if trainer.is_global_zero:
        save_checkpoint(model, folder / "weights.pt")
        networks = Path("weights.pt") if has_network(model.module) else None
        save_schedules(model, folder / "schedules.yaml", networks)
        print(f"Weights: {os.path.relpath(folder / 'weights.pt')}")
    return float(trainer.callback_metrics.get("val/loss", torch.nan))


main = hydra_command(CONFIGS / "train.yaml", train)
