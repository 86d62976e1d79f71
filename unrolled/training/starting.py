"""The model from which a run starts: from its config, or from a parent."""

from dataclasses import replace
from typing import Any

from omegaconf import DictConfig, OmegaConf
from torch import nn

from unrolled.errors import UnrolledError
from unrolled.networks.stage_networks import ImageNetwork
from unrolled.paths import is_shipped
from unrolled.store.building import build
from unrolled.store.checkpoints import Model
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.loading import load_model
from unrolled.store.provenance import public_provenance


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
    name = config.init if is_shipped(config.init) else "PATH"
    provenance["started_from"] = public_provenance(parent.provenance.get("command", name))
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
