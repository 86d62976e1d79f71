"""A checkpoint is a config with values. See docs/formats.md."""

import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch
from torch import nn

from unrolled.atomic import write_bytes
from unrolled.core.numbers import numbers
from unrolled.errors import UnrolledError, check_version
from unrolled.store import migration
from unrolled.store.building import Config, build

VERSION = 2


@dataclass(frozen=True)
class Model:
    """A module, the config that builds it, and where its values came from."""

    module: nn.Module
    config: Config
    provenance: dict[str, Any] = field(default_factory=dict)


def pack(model: Model) -> dict[str, Any]:
    """Tensors and plain values only. Lightning's checkpoints hold the same entry."""
    weights = {name: value.detach().cpu() for name, value in model.module.state_dict().items()}
    return {
        "unrolled": {
            "version": VERSION,
            "config": model.config,
            "weights": weights,
            "provenance": model.provenance,
        }
    }


def save_checkpoint(model: Model, path: Path) -> None:
    content = io.BytesIO()
    torch.save(pack(model), content)
    write_bytes(path, content.getvalue())


def is_finite(module: nn.Module) -> bool:
    """A schedule is stored as a logarithm, so minus infinity there is a sound zero."""
    schedules = {f"{name}.raw": number() for name, number in numbers(module).items()}
    return all(value.isfinite().all() for value in (module.state_dict() | schedules).values())


def read_entry(path: Path) -> dict[str, Any]:
    """What ``pack`` wrote, with nothing built."""
    try:
        entry = torch.load(path, map_location="cpu", weights_only=True)["unrolled"]
        version, _ = entry["version"], entry["config"].keys()
    except Exception as error:  # A damaged archive can raise nearly anything.
        raise UnrolledError("it is damaged, or is not an Unrolled checkpoint") from error
    check_version(version, VERSION)
    update = migration.updated_config if version < 2 else migration.renamed
    return dict(entry) | {"config": update(entry["config"])}


def read_checkpoint(path: Path, trust_code: bool = False) -> Model:
    entry = read_entry(path)
    try:
        module = build(entry["config"], trust_code)
        weights = entry["weights"]
        if entry["version"] < 2:
            weights = migration.updated_weights(module, weights)
        module.load_state_dict(weights)
    except (RuntimeError, LookupError, AttributeError, TypeError) as error:
        raise UnrolledError("it is damaged: its weights do not fit its config") from error
    if not is_finite(module):
        raise UnrolledError("it is damaged: some of its weights are NaN or infinite")
    return Model(module, entry["config"], entry.get("provenance", {}))
