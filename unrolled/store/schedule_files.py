"""Schedules as YAML or JSON that a person can read and edit. See docs/formats.md."""

import json
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import torch
import yaml
from omegaconf import OmegaConf
from torch import nn

from unrolled.atomic import write_text
from unrolled.core.numbers import Number, RisingRows, numbers
from unrolled.core.usage import used_values
from unrolled.errors import UnrolledError, check_version
from unrolled.store import migration
from unrolled.store.bounds import check_extent
from unrolled.store.building import build
from unrolled.store.checkpoints import Model, read_entry

VERSION = 3
SUFFIXES = (".yaml", ".yml", ".json")


def has_network(module: nn.Module) -> bool:
    """Whether the module holds values that are not schedules."""
    return len(module.state_dict()) > len(numbers(module))


def _rounded(values: Any) -> Any:
    return [_rounded(v) for v in values] if isinstance(values, list) else float(f"{values:.8g}")


def _flat(values: Any) -> list[float]:
    if isinstance(values, list):
        return [value for item in values for value in _flat(item)]
    if isinstance(values, str):  # JSON has no other way to write some numbers.
        with suppress(ValueError):
            return [float(values)]
    if not isinstance(values, int | float):
        raise UnrolledError("a schedule takes plain numbers")
    return [values]


def _checksum(values: Any) -> str:
    """Coarse enough that another processor's rounding does not look like an edit."""
    digits = [f"{value:.4g}" for value in _flat(values)]
    return f"x{zlib.crc32(' '.join(digits).encode()):08x}"


def save_schedules(model: Model, path: Path, weights: Path | None = None) -> None:
    """``weights`` is the checkpoint that holds the networks, if the model has any."""
    document: dict[str, Any] = {"version": VERSION, "provenance": model.provenance}
    if weights is not None:
        document["weights"] = weights.as_posix()
    schedules = {name: _rounded(values) for name, values in used_values(model.module).items()}
    with torch.random.fork_rng(devices=[]):
        configured = numbers(build(model.config, trust_code=True))
    checksums = {
        name: _checksum(number().tolist()) + _checksum(schedules.get(name, []))
        for name, number in configured.items()
    }
    document |= {"schedules": schedules, "config": model.config, "checksums": checksums}
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(document, indent=1) + "\n")
    else:
        write_text(path, yaml.safe_dump(document, default_flow_style=None, sort_keys=False))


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


def _completed(values: Any, whole: Any, repeats: bool) -> Any:
    """With the entries that are never read put back: those of ``whole``, or the last again."""
    if not (isinstance(values, list) and isinstance(whole, list) and 0 < len(values) <= len(whole)):
        return values
    given = [_completed(*pair, repeats) for pair in zip(values, whole, strict=False)]
    return given + (given[-1:] * (len(whole) - len(given)) if repeats else whole[len(given) :])


def _assign(number: Number, values: Any, checksums: str | None, stored: Number | None) -> None:
    """A number stands both in the config and in the schedules. Whichever was edited counts."""
    repeats = isinstance(number, RisingRows) or (number.raw.ndim == 2 and stored is None)
    whole = _completed(values, (stored or number)().tolist(), repeats)
    if checksums is None or checksums.startswith(_checksum(number().tolist())):
        number.assign(whole)
        return
    configured = number.raw.detach().clone()
    with suppress(UnrolledError):  # The config may have changed a table's shape.
        number.assign(whole)
        if torch.allclose(configured, number.raw, atol=1e-3):
            return
    if not checksums.endswith(_checksum(values)):
        raise UnrolledError("it was edited both under 'schedules' and under 'config'; keep one")
    number.raw.data.copy_(configured)


def _load_networks(module: nn.Module, networks: Model | None) -> dict[str, Number]:
    """And give those of the checkpoint's numbers that still fit."""
    if networks is None:
        if has_network(module):
            raise UnrolledError("its model has networks, but 'weights' names no checkpoint")
        return {}
    stored, own = numbers(networks.module), numbers(module)
    weights = networks.module.state_dict()
    weights = {k: v for k, v in weights.items() if k.removesuffix(".raw") not in stored}
    try:
        module.load_state_dict(weights | {f"{name}.raw": n.raw for name, n in own.items()})
    except RuntimeError as error:
        raise UnrolledError("the checkpoint under 'weights' does not fit it") from error
    return {
        name: n for name, n in stored.items() if name in own and own[name].raw.shape == n.raw.shape
    }


def _built(
    document: dict[str, Any], config: Any, networks: Model | None, trust_code: bool
) -> nn.Module:
    module, schedules = build(config, trust_code), document.get("schedules")
    if not isinstance(module, nn.Module) or not isinstance(schedules, dict):
        raise UnrolledError("it needs both a 'config' and 'schedules'")
    stored, own = _load_networks(module, networks), numbers(module)
    checksums = document.get("checksums")
    checksums = {k: str(v) for k, v in checksums.items()} if isinstance(checksums, dict) else {}
    # An edit to the config may add schedules, or drop some that were saved.
    unknown = set(schedules) - set(own) - set(checksums)
    saved = {name for name, sums in checksums.items() if not sums.endswith(_checksum([]))}
    lacking = {
        n for n in used_values(module) if n not in schedules and (n in saved or not checksums)
    }
    if difference := unknown | lacking:
        raise UnrolledError(f"its schedules and its config disagree on {min(map(str, difference))}")
    for name in filter(schedules.__contains__, own):
        try:
            _assign(own[name], schedules[name], checksums.get(name), stored.get(name))
        except UnrolledError as error:
            raise UnrolledError(f"{name}: {error}") from error
    return module


def _layout(values: Any) -> Any:
    return [_layout(item) for item in values] if isinstance(values, list) else values is None


def _check_edits(module: nn.Module, document: dict[str, Any]) -> None:
    """An edited number must have just the entries that are read, so that each of them acts."""
    used, checksums = used_values(module), document.get("checksums")
    for name, values in document["schedules"].items():
        written = str(checksums.get(name)) if isinstance(checksums, dict) else ""
        if _layout(values) != _layout(used.get(name)) and not written.endswith(_checksum(values)):
            count = len(_flat(used.get(name, [])))
            raise UnrolledError(f"{name}: the model reads {count} values of it, row by row")


def from_document(document: dict[str, Any], networks: Model | None, trust_code: bool) -> Model:
    check_version(document.get("version"), VERSION)
    config: Any = document.get("config")
    if document["version"] == VERSION:
        module = _built(document, config := migration.renamed(config), networks, trust_code)
        _check_edits(module, document)
    else:
        config = migration.updated_config(config)
        old = _built(document, migration.unsorted(config), networks, trust_code)
        module = build(config, trust_code)
        module.load_state_dict(migration.updated_weights(module, old.state_dict()))
    return Model(module, config, document.get("provenance", {}))


def weights_beside(module: nn.Module, path: Path) -> Path | None:
    """The checkpoint that saving to ``path`` also writes, if any."""
    is_text = path.suffix.lower() in SUFFIXES
    return path.with_name(f"{path.name}.pt") if is_text and has_network(module) else None


def was_edited(path: Path, checkpoint: Path) -> bool:
    """Whether it has stopped being that checkpoint's text. Nothing is built."""
    try:
        document, entry = read_document(path), read_entry(checkpoint)
        configs = [migration.updated_config(source["config"]) for source in (document, entry)]
        written = {name: _checksum(values) for name, values in document["schedules"].items()}
        sums = document.get("checksums", written)
        return configs[0] != configs[1] or any(not sums[n].endswith(s) for n, s in written.items())
    except (UnrolledError, KeyError, AttributeError):
        return True
