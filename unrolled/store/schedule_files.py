"""Schedules as YAML or JSON that a person can read and edit. See docs/formats.md."""

import json
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from torch import nn

from unrolled.atomic import write_text
from unrolled.core.schedules import numbers
from unrolled.errors import UnrolledError
from unrolled.store.building import build
from unrolled.store.checkpoints import Model, check_version

VERSION = 1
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


def save_schedules(model: Model, path: Path, weights: Path | None = None) -> None:
    """``weights`` is the checkpoint that holds the networks, if the model has any."""
    document: dict[str, Any] = {"version": VERSION, "provenance": model.provenance}
    if weights is not None:
        document["weights"] = weights.as_posix()
    document["schedules"] = {
        name: _rounded(number().tolist()) for name, number in numbers(model.module).items()
    }
    document["config"] = model.config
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
            # OmegaConf reads 1e-3 as a number, where plain YAML reads it as text.
            document = OmegaConf.to_container(OmegaConf.create(text), resolve=False)
    except Exception as error:  # Each parser has its own family of errors.
        reason = " ".join(str(error).split())
        raise UnrolledError(f"it is not valid YAML or JSON ({reason})") from error
    if not isinstance(document, dict):
        raise UnrolledError("it holds neither schedules nor a method's config")
    return document


def from_document(document: dict[str, Any], networks: Model | None, trust_code: bool) -> Model:
    check_version(document.get("version"), VERSION)
    module, schedules = build(document.get("config"), trust_code), document.get("schedules")
    if not isinstance(module, nn.Module) or not isinstance(schedules, dict):
        raise UnrolledError("it needs both a 'config' and 'schedules'")
    if networks is not None:
        try:
            module.load_state_dict(networks.module.state_dict())
        except RuntimeError as error:
            raise UnrolledError("the checkpoint under 'weights' does not fit it") from error
    elif has_network(module):
        raise UnrolledError("its model has networks, but 'weights' names no checkpoint")
    if difference := set(schedules) ^ set(numbers(module)):
        raise UnrolledError(f"its schedules and its config disagree on {min(map(str, difference))}")
    for name, number in numbers(module).items():
        try:
            number.assign(schedules[name])
        except UnrolledError as error:
            raise UnrolledError(f"{name}: {error}") from error
    return Model(module, document["config"], document.get("provenance", {}))
