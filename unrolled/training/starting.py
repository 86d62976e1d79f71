"""The model from which a run starts: from its config, from a parent, or from where it stopped."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from torch import nn

from unrolled.core.networks import ImageNetwork
from unrolled.errors import UnrolledError
from unrolled.store.building import Config, build
from unrolled.store.checkpoints import Model, read_entry
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.loading import load_model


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


def starting_model(config: DictConfig, command: str) -> Model:
    # The user wrote this config, so whatever it names is theirs to run.
    method: Any = (
        OmegaConf.to_container(config.method, resolve=True) if "method" in config else None
    )
    provenance = {"command": command}
    if config.init is None:
        if method is None:
            raise UnrolledError("there is nothing to train; give method= or init=")
        module = build(method, trust_code=True)
        if config.init_network is not None:
            _borrow_network(module, load_model(config.init_network, config.trust_code).module)
        return Model(module, method, provenance)
    parent = load_model(str(config.init), config.trust_code)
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


def with_own_deconvolution(model: Model, trust_code: bool) -> Model:
    """A solver that holds its final deconvolution, where it only named one."""
    solver: Any = model.module
    if kind_of(solver) is not Kind.BLIND:
        raise UnrolledError("real pairs have no kernels, so they need a blind method")
    if not isinstance(solver.non_blind, str):
        return model
    final = load_model(solver.non_blind, trust_code)
    solver.non_blind = final.module
    return replace(model, config=model.config | {"non_blind": final.config})


def _trained_part(config: Config) -> Config:
    """Without what training never reads, which may change between releases."""
    unread = ("non_blind", "night", "mixed_precision")
    return {k: v for k, v in config.items() if k not in unread or isinstance(v, dict)}


def _repeats(first: str, second: str) -> bool:
    """Whether the second command is the first again, told where its run is and how long to go."""
    free = ("output=", "trainer.", "experiment=first-run")
    kept = [{word for word in shlex.split(c) if not word.startswith(free)} for c in (first, second)]
    return kept[0] == kept[1] and "output=" in second


def resumed(model: Model, checkpoint: Path, trust_code: bool = False) -> Model:
    """A method's config may have changed since the run began. The run keeps the one it had."""
    try:
        entry = read_entry(checkpoint)
    except UnrolledError as error:
        raise UnrolledError(f"cannot resume from {checkpoint}: {error}") from error
    if _trained_part(entry["config"]) != _trained_part(model.config):
        first = str(entry.get("provenance", {}).get("command"))
        if not _repeats(first, model.provenance["command"]):
            raise UnrolledError(
                f"{checkpoint.parent} holds a run of another method; choose another output="
            )
        print("The method's config has changed since this run began; resuming with the run's own.")
        model = replace(model, module=build(entry["config"], trust_code), config=entry["config"])
    provenance, command = dict(entry.get("provenance", {})), model.provenance["command"]
    if command not in (provenance.get("command"), *provenance.get("resumed_with", [])):
        provenance["resumed_with"] = [*provenance.get("resumed_with", []), command]
    return replace(model, provenance=provenance)
