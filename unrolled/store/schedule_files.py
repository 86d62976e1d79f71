"""Schedules as YAML or JSON that a person can read and edit. See docs/formats.md."""

import json
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import torch
import yaml
from omegaconf import OmegaConf
from torch import nn

from unrolled.atomic import write_text
from unrolled.core.schedules import Number, numbers
from unrolled.errors import UnrolledError, check_version
from unrolled.store.bounds import check_extent
from unrolled.store.building import build
from unrolled.store.checkpoints import Model

VERSION = 2
SUFFIXES = (".yaml", ".yml", ".json")


class _Dumper(yaml.SafeDumper):
    """One schedule to a line, with each row of a table kept together."""

    def represent_list(self, data: Any) -> yaml.SequenceNode:
        is_row = not any(isinstance(item, list | dict) for item in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=is_row)


_Dumper.add_representer(list, _Dumper.represent_list)


def has_network(module: nn.Module) -> bool:
    """Whether the module holds values that are not schedules."""
    return len(module.state_dict()) > len(numbers(module))


def _rounded(values: Any) -> Any:
    return [_rounded(v) for v in values] if isinstance(values, list) else float(f"{values:.8g}")


def _checksum(values: Any) -> str:
    """Coarse enough that another processor's rounding does not look like an edit."""
    digits = [f"{value:.4g}" for value in np.ravel(np.array(values, float))]
    return f"x{zlib.crc32(' '.join(digits).encode()):08x}"


def save_schedules(model: Model, path: Path, weights: Path | None = None) -> None:
    """``weights`` is the checkpoint that holds the networks, if the model has any."""
    document: dict[str, Any] = {"version": VERSION, "provenance": model.provenance}
    if weights is not None:
        document["weights"] = weights.as_posix()
    document["schedules"] = {
        name: _rounded(number().tolist()) for name, number in numbers(model.module).items()
    }
    document["config"] = model.config
    with torch.random.fork_rng(devices=[]):
        configured = numbers(build(model.config, trust_code=True))
    document["checksums"] = {
        name: _checksum(configured[name]().tolist()) + _checksum(values)
        for name, values in document["schedules"].items()
    }
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(document, indent=1) + "\n")
    else:
        write_text(path, yaml.dump(document, Dumper=_Dumper, sort_keys=False))


def read_document(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text(encoding="utf-8-sig")
        if path.suffix.lower() == ".json":
            document = json.loads(text)
        else:
            check_extent(yaml.safe_load(text))
            # OmegaConf reads 1e-3 as a number, where plain YAML reads it as text.
            document = OmegaConf.to_container(OmegaConf.create(text), resolve=False)
    except Exception as error:  # Each parser has its own family of errors.
        reason = " ".join(str(error).split())
        raise UnrolledError(f"it is not valid YAML or JSON ({reason})") from error
    if not isinstance(document, dict):
        raise UnrolledError("it holds neither schedules nor a method's config")
    return document


def _assign(number: Number, values: Any, checksums: str | None) -> None:
    """A number stands both in the config and in the schedules. Whichever was edited counts."""
    if checksums is None or checksums.startswith(_checksum(number().tolist())):
        number.assign(values)
        return
    configured = number.raw.detach().clone()
    with suppress(UnrolledError):  # The config may have changed a table's shape.
        number.assign(values)
    agree = torch.allclose(configured, number.raw, atol=1e-3)
    if not agree and not checksums.endswith(_checksum(values)):
        raise UnrolledError("it was edited both under 'schedules' and under 'config'; keep one")
    if not agree:
        number.raw.data.copy_(configured)


def from_document(document: dict[str, Any], networks: Model | None, trust_code: bool) -> Model:
    check_version(document.get("version"), VERSION)
    module, schedules = build(document.get("config"), trust_code), document.get("schedules")
    if not isinstance(module, nn.Module) or not isinstance(schedules, dict):
        raise UnrolledError("it needs both a 'config' and 'schedules'")
    if networks is not None:
        stored = {f"{name}.raw" for name in numbers(networks.module)}
        weights = {k: v for k, v in networks.module.state_dict().items() if k not in stored}
        weights |= {f"{name}.raw": number.raw for name, number in numbers(module).items()}
        try:
            module.load_state_dict(weights)
        except RuntimeError as error:
            raise UnrolledError("the checkpoint under 'weights' does not fit it") from error
    elif has_network(module):
        raise UnrolledError("its model has networks, but 'weights' names no checkpoint")
    checksums = document.get("checksums")
    checksums = {k: str(v) for k, v in checksums.items()} if isinstance(checksums, dict) else {}
    # An edit to the config may add schedules, or drop some that were saved.
    unknown = set(schedules) - set(numbers(module)) - set(checksums)
    lacking = {
        n for n in numbers(module) if n not in schedules and (n in checksums or not checksums)
    }
    if difference := unknown | lacking:
        raise UnrolledError(f"its schedules and its config disagree on {min(map(str, difference))}")
    for name, number in numbers(module).items():
        try:
            if name in schedules:
                _assign(number, schedules[name], checksums.get(name))
        except UnrolledError as error:
            raise UnrolledError(f"{name}: {error}") from error
    return Model(module, document["config"], document.get("provenance", {}))


def weights_beside(module: nn.Module, path: Path) -> Path | None:
    """The checkpoint that saving to ``path`` also writes, if any."""
    is_text = path.suffix.lower() in SUFFIXES
    return path.with_name(f"{path.name}.pt") if is_text and has_network(module) else None
