"""From a name or a path to a module."""

import difflib
import os
from contextlib import suppress
from os import PathLike
from pathlib import Path

import torch
from torch import nn

from unrolled.errors import UnrolledError
from unrolled.paths import CHECKPOINTS, CONFIGS, GROUPS, shipped_names
from unrolled.store import migration, schedule_files
from unrolled.store.bounds import MOST_BYTES, MOST_TEXT_BYTES
from unrolled.store.building import build, read_config
from unrolled.store.checkpoints import Model, read_checkpoint


def _read_file(path: Path, trust_code: bool) -> Model:
    is_text = path.suffix.lower() in schedule_files.SUFFIXES
    most = MOST_TEXT_BYTES if is_text else MOST_BYTES
    if not trust_code and path.stat().st_size > most:
        raise UnrolledError(f"it is over the limit of {most // 10**6} MB")
    if not is_text:
        return read_checkpoint(path, trust_code)
    document = schedule_files.read_document(path)
    if "_target_" in document:
        config = migration.renamed(document)
        return Model(build(config, trust_code), config)
    networks = None
    if "weights" in document:
        weights = path.parent / str(document["weights"])
        if not weights.is_file():
            raise UnrolledError(f"its networks are in {weights}, which is missing")
        networks = read_checkpoint(weights, trust_code)
    return schedule_files.from_document(document, networks, trust_code)


def load_model(source: str | PathLike[str], trust_code: bool = False) -> Model:
    # Building a network draws its starting weights, which must not move the caller's generator.
    with torch.random.fork_rng(devices=[]):
        model = _load_model(source, trust_code)
    if not isinstance(model.module, nn.Module):
        raise UnrolledError(f"cannot load {source}: it describes no module")
    return model


def _load_model(source: str | PathLike[str], trust_code: bool) -> Model:
    """A shipped name wins over a file of that name; write ``./name`` for the file."""
    groups = {name: group for group in GROUPS for name in shipped_names(group)}
    path = Path(source)
    if isinstance(source, str) and source in groups:
        path = CHECKPOINTS / f"{source}.pt"
        if not path.is_file():
            config = read_config(CONFIGS / groups[source] / f"{source}.yaml")
            return Model(build(config), config)
    if not os.path.isfile(path):
        close = difflib.get_close_matches(str(source), groups, n=1)
        hint = f"did you mean '{close[0]}'?" if close else "`unrolled methods` lists the names"
        raise UnrolledError(f"'{source}' is neither a shipped method nor a file; {hint}")
    try:
        return _read_file(path, trust_code)
    except UnrolledError as error:
        raise UnrolledError(f"cannot load {path}: {error}") from error


def files_of(source: str | None) -> list[Path]:
    """What loading it would read, so that no output replaces any of it."""
    if source is None or not os.path.isfile(source):
        return []
    paths = [Path(source)]
    if paths[0].suffix.lower() in schedule_files.SUFFIXES:
        with suppress(UnrolledError, KeyError):
            paths.append(paths[0].parent / str(schedule_files.read_document(paths[0])["weights"]))
    return paths
